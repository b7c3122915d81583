"""Slow-roll delta N, and f_NL by separate universes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mmc
from tests.python.physics.independent import Universe
from validation.paths import reference_model

SLOW_ROLL = ("dN_A_s", "dN_n_s", "dN_alpha_s", "dN_r", "dN_n_t", "dN_f_NL", "dN_tau_NL")


def slow_roll(model, **numbers):
    solution = mmc.Model(model).solve(**numbers)
    return [solution[name] for name in SLOW_ROLL]


def test_horizon_crossing_for_quadratics(example):
    """N = sum phi^2 / 4, whatever the masses."""
    solution = mmc.Model(example("delta_n") | {"delta_N": {"horizon_crossing": True}}).solve()
    pivot = solution.crossings([0.002])
    squares = sum(pivot[f"phi_{i}"][0] ** 2 for i in range(1, 5))
    values = [solution[name] for name in ("dN_r", "dN_f_NL", "dN_tau_NL")]
    assert_allclose(values, np.array([32, 5 / 3, 4 / squares]) / squares, rtol=1e-9)  # rounding


def test_the_side_of_the_minimum_does_not_matter(example):
    model = example("delta_n")
    assert_allclose(slow_roll(model, phi0_1=-10, phi0_2=9), slow_roll(model), rtol=1e-9)


@pytest.mark.parametrize("start", [0, 1e-200, -1e-12])
def test_a_field_in_its_minimum_drops_out(example, start):
    model = example("delta_n")
    without = model | {
        "fields": 3,
        "parameters": {"m2": model["parameters"]["m2"][:3]},
        "initial": {"phi": model["initial"]["phi"][:3]},
    }
    assert_allclose(slow_roll(model, phi0_4=start), slow_roll(without), rtol=1e-5)


@pytest.mark.parametrize("name", ["one_quadratic", "starobinsky", "ten_quadratic", "three_axions"])
def test_slow_roll_is_near_the_exact_results(name):
    solution = mmc.Model(reference_model(name)).solve()
    # Each result's first correction is smaller by about one slow-roll parameter, or n_s - 1.
    small = 1 - solution["n_s"]
    for result in ("A_s", "r", "n_t"):
        assert solution[f"dN_{result}"] / solution[result] == pytest.approx(1, rel=1.5 * small)
    assert solution["dN_n_s"] == pytest.approx(solution["n_s"], abs=small**2)
    assert solution["dN_alpha_s"] == pytest.approx(solution["alpha_s"], abs=2 * small**3)
    # Separate universes start 2.3 e-folds after the pivot leaves, which adds 2.3 / N.
    assert solution["f_NL"] == pytest.approx(solution["dN_f_NL"], abs=small**2)


@pytest.mark.parametrize("name", ["interacting", "curved_exp"])
def test_slow_roll_needs_a_separable_model(name):
    with pytest.raises(mmc.InputError, match="not separable") as caught:
        mmc.Model(reference_model(name)).solve()["dN_n_s"]
    assert caught.value.reason == "not_separable"


@pytest.mark.parametrize(
    "changes",
    [
        {"potential": "g * a^4 / 4 + (625 + a^2 / 20) * g * (1 - cos(2 * pi * b)) / (4 * pi^2)"},
        {"metric": ["1", "exp((b - 0.5) * a)"]},
    ],
    ids=["coupled", "curved"],
)
def test_f_nl_against_finite_differences_of_n(example, changes):
    model = example("axion_quartic") | changes
    solution = mmc.Model(model).solve()
    universe = Universe(model)
    row = {name: column[0] for name, column in solution.crossings([0.002]).items()}
    state = np.array([row["a"], row["b"], row["da_dN"] * row["H"], row["db_dN"] * row["H"]])
    # Derivatives of ln sqrt(G_bb).
    by_a, by_b = np.array([row["b"] - 0.5, row["a"]]) / 2 * ("metric" in changes)
    length = np.exp(by_a * row["a"])

    def moved(state, shift):
        # The fields are Gaussian along geodesics.
        da, db = shift / [1, length]
        a = state[0] + da + by_a * shift[1] ** 2 / 2
        b = state[1] + db - by_a * da * db - by_b * db**2 / 2
        # b is still so near its hilltop that its velocity is in proportion to the distance.
        return [a, b, state[2] * a / state[0], state[3] * (b - 0.5) / (state[1] - 0.5)]

    truth = universe.local_f_nl(state, moved, solution["H_end"], step=1e-5)
    assert abs(truth) > 5
    # The flat spectrum and the slaved velocities that this assumes are off by slow-roll terms.
    assert solution["f_NL"] == pytest.approx(truth, rel=5e-3)


@pytest.mark.parametrize("name", ["two_quadratic", "ten_quadratic", "three_axions"])
def test_tau_nl_against_slow_roll(name):
    solution = mmc.Model(reference_model(name)).solve()
    # Its root is like f_NL, so it has the same corrections to slow roll.
    allowed = 1.2 * (1 - solution["n_s"]) ** 2
    assert solution["tau_NL"] ** 0.5 == pytest.approx(solution["dN_tau_NL"] ** 0.5, abs=allowed)


def test_tau_nl_exceeds_the_bound_by_the_axions_share(example):
    """With all the non-linearity in one field, tau_NL = (6 f_NL / 5)^2 over its share of P_R."""
    solution = mmc.Model(example("axion_quartic")).solve()
    inflaton = solution.crossings([0.002])["a"][0] / 4  # N_a for a quartic
    share = 1 - inflaton**2 * solution["r"] / 8
    ratio = (1.2 * solution["f_NL"]) ** 2 / solution["tau_NL"]
    assert ratio == pytest.approx(share, abs=0.05)  # slow-roll corrections to the inflaton's part


def test_f_nl_holds_its_tolerance_through_ultra_slow_roll():
    keys = reference_model("ultra_slow_roll")
    value, tight = (mmc.Model(keys, tolerance=t).solve()["f_NL"] for t in (1e-5, 1e-7))
    assert value == pytest.approx(tight, rel=1e-4)
