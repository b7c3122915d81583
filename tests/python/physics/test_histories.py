"""Histories and tables, against exact modes and against the spectra themselves."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import hankel1

import mmc
from validation.paths import reference_model


def test_the_trajectory_of_a_power_law(power_law):
    path = mmc.Model(power_law).solve().trajectory(points=40)
    potential = 2.118e-8 * np.exp(-0.04 * path["N"])
    exact = {"phi": 1 + 0.2 * path["N"], "dphi_dN": 0.2, "V": potential, "epsilon": 0.02}
    for name, values in (exact | {"H": np.sqrt(potential / 2.98)}).items():
        assert_allclose(path[name], values, rtol=1e-5)
    assert_allclose([path["eta"], path["turn_rate"]], 0, atol=1e-5)


def test_eta_and_the_turn_rate_are_derivatives(two_fields):
    solution, step = mmc.Model(two_fields, tolerance=1e-8).solve(), 1e-3
    path = solution.trajectory(36 + step * np.array([-1, 0, 1]))
    angle = np.arctan2(path["db_dN"], path["da_dN"])
    rates = [np.log(path["epsilon"][2] / path["epsilon"][0]), abs(angle[2] - angle[0])]
    # Central differences are good to about step^2.
    assert_allclose([path["eta"][1], path["turn_rate"][1]], np.array(rates) / (2 * step), 1e-5)


def test_crossings_of_a_power_law(power_law):
    k = np.array([1e-4, 0.002, 10])
    crossings = mmc.Model(power_law).solve().crossings(k)
    assert_allclose(crossings["N"], 10 + np.log(k / 0.002) / 0.98, atol=1e-5)


def test_a_mode_of_a_power_law_is_a_hankel_function(power_law):
    solution = mmc.Model(power_law).solve()
    history, matrix = solution.mode_history(0.002, 60), solution.mode_matrix(0.002, 60)
    x, hubble = history["k_over_aH"], solution.trajectory(history["N"])["H"]
    time = x / 0.98  # -k tau
    field = (hubble * x) ** 2 * time / (8 * math.pi) * np.abs(hankel1(1.5 + 1 / 49, time)) ** 2
    assert_allclose(history["P_h"], 8 * field, rtol=1e-5)
    assert_allclose(history["P_R"], field / 0.04, rtol=1e-5)
    assert_allclose(matrix["re_1_1"] ** 2 + matrix["im_1_1"] ** 2, field, rtol=1e-4)


@pytest.mark.parametrize("name", ["two_quadratic", "curved_exp"])
def test_a_history_ends_at_the_spectrum(name):
    solution = mmc.Model(reference_model(name)).solve()
    history = solution.mode_history(0.05, 12)
    for spectrum in ("P_R", "P_h", "P_S", "cos_delta", "P_nad", "P_ent"):
        assert_allclose(history[spectrum][-1], solution.spectrum(spectrum, 0.05), rtol=2e-4)
    # Once isocurvature has decayed, all the pressure is adiabatic.
    assert_allclose(history["P_pressure"][-1], history["P_pressure_ad"][-1], rtol=1e-9)


def test_the_mode_matrix_gives_the_curvature(two_fields):
    """The matrix is carried forwards, and the history backwards."""
    solution = mmc.Model(two_fields).solve()
    matrix = solution.mode_matrix(0.002, 20)
    path = solution.trajectory(matrix["N"])
    power = sum(
        (path["da_dN"] * matrix[f"{part}_1_{j}"] + path["db_dN"] * matrix[f"{part}_2_{j}"]) ** 2
        for part in ("re", "im")
        for j in (1, 2)
    )
    assert_allclose(
        power / (2 * path["epsilon"]) ** 2, solution.mode_history(0.002, 20)["P_R"], 2e-4
    )


@pytest.mark.parametrize("name", ["sharp_step", "heavy_valley", "ultra_slow_roll"])
def test_a_table_misses_no_feature(name):
    k = np.geomspace(1e-4, 10, 400)
    table = mmc.Model(reference_model(name)).solve().table("P_R", k)
    solved = mmc.Model(reference_model(name), tolerance=1e-7).solve().spectrum("P_R", k)
    assert_allclose(table, solved, rtol=1e-5)


def test_one_field_has_no_isocurvature():
    solution = mmc.Model(reference_model("one_quadratic")).solve()
    for name in ("P_S", "P_RS", "cos_delta", "P_cross", "P_nad", "P_ent"):
        assert solution.spectrum(name, 0.002) == solution.table(name, 0.002) == 0
    assert [solution.get(name) for name in ("n_iso", "n_nad", "n_ent")] == [None] * 3


def test_the_papers_finite_differences():
    model = reference_model("sharp_step") | {"pivot": {"dlnk": 0.4}}
    solution = mmc.Model(model, tolerance=1e-7).solve()
    low, middle, high = np.log(solution.spectrum("P_R", 0.002 * np.exp([-0.4, 0, 0.4])))
    assert solution["n_s"] == pytest.approx(1 + (high - low) / 0.8, abs=1e-6)
    assert solution["alpha_s"] == pytest.approx((high - 2 * middle + low) / 0.16, abs=3e-6)
