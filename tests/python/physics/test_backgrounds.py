"""Hard backgrounds against SciPy, and the reasons for which universes are rejected."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mmc
from tests.python.physics.independent import Universe
from validation.forward.solver import ForwardSolution
from validation.paths import reference_model

K = np.array([1e-4, 0.002, 0.05])
EFOLDS = 1e-4  # ten tolerances
QUADRATIC = {"fields": ["a"], "potential": "4e-11 * a^2 / 2", "initial": {"phi": [17]}}


@pytest.fixture(scope="module")
def attractor():
    """P_R of any long enough run on the quadratic potential, which forgets how it began."""
    return ForwardSolution(QUADRATIC).spectra(K)["P_R"]


def test_kination_that_rounds_epsilon_to_three(example, attractor):
    solution = mmc.Model(example("kination")).solve()
    assert solution.trajectory([0])["epsilon"] == pytest.approx(3, abs=1e-15)
    end = Universe(QUADRATIC).ends([36, -7e5], solution["N_total"] + 0.1)[0]
    assert solution["N_total"] == pytest.approx(end, abs=EFOLDS)
    assert_allclose(solution.spectrum("P_R", K), attractor, rtol=1e-5)


def test_a_start_at_the_minimum_that_is_thrown_uphill(attractor):
    solution = mmc.Model(QUADRATIC | {"initial": {"phi": [0], "dphi_dt": [1e6]}}).solve()
    assert_allclose(solution.spectrum("P_R", K), attractor, rtol=1e-5)


def test_ten_thousand_efolds(attractor):
    solution = mmc.Model(QUADRATIC | {"initial": {"phi": [201]}}).solve()
    assert solution["N_total"] == pytest.approx(201**2 / 4, abs=3)  # slow roll, but for a logarithm
    assert_allclose(solution.spectrum("P_R", K), attractor, rtol=1e-5)


def test_the_first_and_the_last_end(example):
    model = example("double_inflation")
    last = mmc.Model(model).solve()
    first = mmc.Model(model | {"end": {"last": False}, "pivot": {"N": 30}}).solve()
    universe = Universe({"fields": ["a", "b"], "potential": "1e-14 * a^2 / 2 + 1e-10 * b^2 / 2"})
    start = last.trajectory([0])
    speeds = [start[f"d{name}_dN"][0] * start["H"][0] for name in model["fields"]]
    ends = universe.ends([10, 14, *speeds], last["N_total"] + 0.1)
    assert ends[-1] > ends[0] + 20
    assert_allclose([first["N_total"], last["N_total"]], ends[[0, -1]], atol=EFOLDS)
    same_end = {
        "fields": ["a", "b"],
        "potential": "1e-14 * a^2 / 2 + 1e-10 * b^2 / 2",
        "initial": {"phi": [10, 14]},
        "end": {"when": f"a < {last.trajectory([last['N_total']])['light'][0]}"},
    }
    truth = ForwardSolution(same_end).spectra(K[1:2])
    assert_allclose(last["A_s"], truth["P_R"], rtol=1e-5)


@pytest.mark.parametrize(
    ("condition", "column", "value"),
    [
        ("a < 3", "a", 3),
        ("da_dN < -0.5", "da_dN", -0.5),
        ("epsilon > 0.2", "epsilon", 0.2),
        ("N > 66.6", "N", 66.6),
        ("a < 4 and epsilon > 0.2 or N > 1000", "epsilon", 0.2),
    ],
)
def test_end_conditions(condition, column, value):
    solution = mmc.Model(QUADRATIC | {"end": {"when": condition}}).solve()
    assert solution.trajectory([solution["N_total"]])[column] == pytest.approx(value, rel=1e-9)


def test_waterfall(example):
    model = example("waterfall")
    assert_allclose(
        mmc.Model(model).solve().spectrum("P_R", K),
        ForwardSolution(model | {"fields": ["phi"]}).spectra(K)["P_R"],
        rtol=1e-5,
    )


@pytest.mark.parametrize("integrator", ["auto", "explicit", "implicit"])
def test_a_heavy_field_in_its_valley_acts_as_one_field(example, attractor, integrator):
    model = example("stiff") | {"precision": {"integrator": integrator}}
    assert_allclose(mmc.Model(model).solve().spectrum("P_R", K), attractor, rtol=1e-5)


@pytest.mark.parametrize("offset", [1e-10, 1e-8, 1e-6])
def test_a_heavy_fields_oscillation_dies_away(example, attractor, offset):
    """It is followed at first, and dropped once it is below the tolerance."""
    solution = mmc.Model(example("stiff")).solve(phi0_1=13.6 + offset)
    assert_allclose(solution.spectrum("P_R", K), attractor, rtol=1e-5)


@pytest.mark.parametrize(("mass", "start"), [(2, 1e-17), (60, 3e-12), (400, 0.03)])
def test_an_instability_of_a_motion_far_below_the_tolerance(mass, start):
    """The background would be the same without it, but P_R rises several times."""
    model = {
        "fields": ["a", "b"],
        "potential": "m2 * (a^2 / 2 + (u - 6000 * exp(-((a - 14.3) / 0.1)^2)) * b^2 / 2 + b^4)",
        "parameters": {"m2": 4.5e-11, "u": mass},
        "initial": {"phi": [17, start]},
    }
    truth = ForwardSolution(model).spectra(K)["P_R"]
    assert_allclose(mmc.Model(model).solve().spectrum("P_R", K), truth, rtol=1e-5)


@pytest.mark.parametrize(
    ("changes", "reason", "words"),
    [
        ({"initial": {"phi": [10]}}, "too_few_efolds", "are enough"),
        ({"initial": {"phi": [0.5]}}, "no_inflation", "never starts"),
        ({"initial": {"phi": [0], "dphi_dt": [1e-6]}}, "no_inflation", "never starts"),
        ({"initial": {"phi": [17], "dphi_dN": [3]}}, "bad_start", "dphi_dt"),
        ({"potential": "1e-9 * (1 + a^2 / 100)"}, "never_ends", "never ends"),
        ({"end": {"when": "a < -5"}}, "never_ends", "never holds"),
        ({"potential": "-1e-11 * a^2"}, "bad_potential", "not positive"),
        ({"potential": "1e-11 * log(-a)"}, "bad_potential", "not finite"),
        ({"metric": ["a - 10"]}, "bad_metric", "positive definite"),
        ({"reheating": {"w": 0, "T_GeV": 1e17}}, "bad_reheating", "the most is"),
    ],
)
def test_unusable_universes(changes, reason, words):
    with pytest.raises(mmc.Rejected, match=words) as caught:
        mmc.Model(QUADRATIC | changes).solve()
    assert caught.value.reason == reason


@pytest.mark.parametrize(("k", "reason"), [(1e-10, "no_vacuum"), (1e30, "inside_horizon")])
@pytest.mark.parametrize("method", ["spectrum", "table"])
def test_modes_out_of_reach(k, reason, method):
    with pytest.raises(mmc.Rejected) as caught:
        getattr(mmc.Model(QUADRATIC).solve(), method)("P_R", [0.002, k])
    assert caught.value.reason == reason


def test_the_work_budget_stops_a_solve():
    with pytest.raises(mmc.SolverError, match=r"precision\.work") as caught:
        mmc.Model(QUADRATIC | {"initial": {"phi": [500]}, "precision": {"work": 1e-3}}).solve()
    assert caught.value.reason == "work_limit"


def test_the_flank_of_the_dip_before_ultra_slow_roll():
    """Two large terms all but cancel, and happen to leave a spectrum of the usual size."""
    model = reference_model("ultra_slow_roll")
    model["parameters"] |= {"V0": 1.24041e-11, "A": 0.130378}
    k = np.geomspace(3e12, 6e12, 8)
    solution = mmc.Model(model, tolerance=1e-7).solve()
    assert_allclose(solution.spectrum("P_R", k), ForwardSolution(model).spectra(k)["P_R"], 1e-7)
