"""`table` on spectra that ring, against the modes that `spectrum` solves one by one."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mmc

TOLERANCE = 1e-5  # the default


@pytest.fixture
def literature(repository):
    return lambda name: mmc.Model(repository / "tests" / "literature" / f"{name}.yaml")


def worst_error(solution, k):
    return np.max(np.abs(solution.table("P_R", k) / solution.spectrum("P_R", k) - 1))


def test_the_last_of_a_steps_ringing_is_not_missed():
    """The first places it so that the three nodes of a panel that it reaches cancel in the fit."""
    model = mmc.Model(
        {
            "fields": ["a"],
            "potential": "m2 * a^2 / 2 * (1 + h * tanh((a - a0) / d))",
            "parameters": {"m2": 2.82743e-12, "h": 0.00121609, "a0": -14.3762, "d": 0.00879453},
            "initial": {"phi": [-17.0]},
            "pivot": {"k": 0.002, "N": 55},
        }
    )
    k = np.exp(np.linspace(0, 1.5, 300))
    for place in -14.3762 + 0.001 * np.arange(30):
        assert worst_error(model.solve(a0=place), k) < TOLERANCE, place


def test_a_kinks_ringing_is_fitted_by_its_amplitudes(literature):
    solution = literature("linear_kink").solve()
    k = np.geomspace(1, 1e3, 500)
    values = solution.table("P_R", k)
    # It oscillates over 10^4 times in this range.
    assert solution.diagnostics()["modes"] < 1000
    assert_allclose(values, solution.spectrum("P_R", k), rtol=TOLERANCE)


@pytest.mark.parametrize("name", ["monodromy", "standard_clock", "heavy_turn"])
def test_an_oscillating_table_is_right_and_the_same_in_any_call(literature, name):
    solution = literature(name).solve()
    k = np.geomspace(1e-3, 10, 60)
    assert worst_error(solution, k) < TOLERANCE
    assert_array_equal(
        literature(name).solve().table("P_R", k[40:43]), solution.table("P_R", k)[40:43]
    )


def test_no_mode_fails_between_two_that_work(literature):
    """The dips of this spectrum magnify errors, so that many of its modes are refined."""
    solution = literature("clock_near_start").solve()
    assert worst_error(solution, np.geomspace(1e-4, 1, 200)) < TOLERANCE


@pytest.mark.parametrize("tolerance", [1e-4, 3e-5, 1e-5, 3e-6])
def test_the_flank_of_a_resonance(repository, tolerance):
    """A heavy field resonates here, and grows far more than R does."""
    path, k = repository / "tests/literature/clock_near_start.yaml", np.linspace(2.2e-4, 3e-4, 40)
    values, tight = (
        mmc.Model(path, tolerance=t).solve().spectrum("P_R", k) for t in (tolerance, 1e-7)
    )
    assert_allclose(values, tight, rtol=tolerance)


def test_modes_that_have_no_vacuum_do_not_spoil_their_panel():
    """The heavy field leaves no vacuum to the longest modes of the panel that holds these k."""
    keys = {"fields": ["a", "b"], "potential": "2e-11 * a^2 + 1e-5 * b^2"}
    solution = mmc.Model(keys | {"initial": {"phi": [16.3, 0]}}).solve()
    with pytest.raises(mmc.Rejected, match="vacuum"):
        solution.spectrum("P_R", 1e-7)
    solution.table("P_R", np.geomspace(1e-6, 1e-2, 1000))
    assert solution.diagnostics()["modes"] < 250  # far fewer than one for each k


@pytest.mark.parametrize("tolerance", [1e-3, 7e-4, 1e-4])
def test_the_dip_before_a_long_ultra_slow_roll(tolerance):
    """The forward solver confirms the tight values, in the accuracy sweep's twelfth such model."""
    keys = {
        "fields": ["a"],
        "potential": "8.0853e-12 * (t + 0.130382 * sin(t / 0.129576))^2",
        "definitions": {"t": "tanh(a / sqrt(6))"},
        "initial": {"phi": [6.37486]},
    }
    k = np.geomspace(3.8e10, 7e10, 60)
    values, tight = (
        mmc.Model(keys, tolerance=t).solve().spectrum("P_R", k) for t in (tolerance, 1e-6)
    )
    assert_allclose(values, tight, rtol=tolerance)


@pytest.mark.parametrize("tolerance", [1e-6, 1e-7])
def test_errors_do_not_add_up_over_thousands_of_oscillations(tolerance):
    keys = {"fields": ["a"], "potential": "2e-12 * (a^2 + 0.0036 * cos(a / 0.00068))"}
    solution = mmc.Model(keys | {"initial": {"phi": [17]}}, tolerance=tolerance).solve()
    k = np.geomspace(1e13, 1e15, 4)
    # The steps' share of the tolerance.
    assert_allclose(solution.table("P_h", k), solution.spectrum("P_h", k), rtol=0.3 * tolerance)
