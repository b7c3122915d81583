"""Each notice, on a model that needs it and on a neighbour that does not."""

import numpy as np
import pytest

import mmc
from validation.paths import reference_model

LIGHT = "2e-11 * a^2"  # H^2 is about 1.5e-9 when the pivot leaves
PAUSING = {
    "fields": ["a"],
    "potential": "2.1e-10 * (0.16401 + 0.3 * t - 1.426 * t^2 + 2.20313 * t^3)^2",
    "definitions": {"t": "tanh(a / sqrt(6))"},
    "initial": {"phi": [8]},
}


def notices(model, **keys):
    return mmc.Model(model | keys).solve().notices()


def with_partner(term, start=0):
    return {"fields": ["a", "b"], "potential": f"{LIGHT} + {term}", "initial": {"phi": [17, start]}}


@pytest.mark.parametrize(
    "name",
    [
        "one_quadratic",
        "starobinsky",
        "two_quadratic",
        "ten_quadratic",
        "curved_exp",
        "heavy_valley",
        "sharp_step",
        "ultra_slow_roll",
    ],
)
def test_a_healthy_model_has_none(name):
    assert notices(reference_model(name)) == {}


def test_later_inflation_goes_when_its_advice_is_followed():
    assert "end: {last: true}" in notices(PAUSING)["later_inflation"]
    assert "later_inflation" not in notices(PAUSING, end={"last": True})


@pytest.mark.parametrize(
    ("term", "unstable"),
    [
        ("1e-9 * (a - 10) * b^2 + 1e-9 * b^4", True),  # a waterfall that is never taken
        ("-1e-13 * b^2", False),  # a ridge too gentle to matter in 70 e-folds
        ("1e-9 * (1 + 30 * cos(a / 0.002)) * b^2", False),  # tachyonic too briefly each time
    ],
)
def test_a_ridge_of_the_potential(term, unstable):
    assert ("unstable_background" in notices(with_partner(term))) == unstable


@pytest.mark.parametrize(
    ("length", "start", "unstable"), [(1e-3, 0, True), (1, 0, False), (1e-3, 5e-4, False)]
)
def test_a_ridge_made_by_curvature(length, start, unstable):
    """Geometrical destabilisation: mu^2 = m^2 / H^2 - 4 epsilon / M^2, with m = 10 H."""
    model = {
        "fields": ["a", "b"],
        "potential": "1e-10 * (1 - exp(-sqrt(2 / 3) * a))^2 + 1.7e-9 * b^2",
        "metric": [f"1 + 2 * b^2 / {length}^2", 1],
        "initial": {"phi": [5.6, start]},
    }
    assert ("unstable_background" in notices(model)) == unstable


def test_one_unstable_field_among_many():
    masses = [4e-11] + [1e-8] * 39
    masses[17] = -1e-8
    model = {
        "fields": 40,
        "potential": "sum(m2 * phi^2 / 2)",
        "parameters": {"m2": masses},
        "initial": {"phi": [17] + [0] * 39},
    }
    assert "unstable_background" in notices(model)


def test_a_peak_far_from_the_pivot():
    model = reference_model("ultra_slow_roll")
    solution = mmc.Model(model).solve()
    peak = solution.table("P_R", np.geomspace(1e5, 1e17, 2000)).max()
    for height, expected in ((0.05, False), (0.2, True)):
        found = notices(model, normalize={"A_s": solution["A_s"] * height / peak})
        assert ("not_perturbative" in found) == expected


def test_wrong_units_and_the_logarithm_of_the_amplitude():
    model = {"fields": ["a"], "potential": "m^2 * a^2 / 2", "initial": {"phi": [17]}}
    assert "reduced Planck units" in notices(model, parameters={"m": 1.5e13})["super_planckian"]
    found = notices(model, parameters={"m": 1}, normalize={"A_s": 3.044})
    assert "ln(10^10 A_s)" in found["super_planckian"]
    assert notices(model, parameters={"m": 1.5e13}, normalize={"A_s": 2.1e-9}) == {}


@pytest.mark.parametrize("fields", [2, 200])
@pytest.mark.parametrize(("mass2", "remains"), [(1e-14, True), (1e-8, False)])
def test_isocurvature_remains_in_a_light_partner(fields, mass2, remains):
    model = {
        "fields": fields,
        "potential": "sum(m2 * phi^2 / 2)",
        "parameters": {"m2": [4e-11] + [1e-8] * (fields - 2) + [mass2]},
        "initial": {"phi": [17] + [0] * (fields - 1)},
    }
    assert ("isocurvature_remains" in notices(model)) == remains


def test_decays_settle_what_isocurvature_does():
    model = with_partner("5e-19 * b^2", 0.005)
    assert "isocurvature_remains" in notices(model)
    assert notices(model, reheating={"decay": [1e-11, 1e-21]}) == {}


@pytest.mark.parametrize(("digits", "noisy"), [(5, True), (7, True), (10, False), (17, False)])
def test_a_table_saved_with_few_digits(digits, noisy):
    """The notice must agree with the true error, against the formula that the table samples."""
    x = np.linspace(-0.5, 8, 400)
    y = [float(f"{value:.{digits}g}") for value in (1 - np.exp(-0.8 * x)) ** 2]
    model = {"fields": ["a"], "initial": {"phi": [6]}}
    exact = mmc.Model(model | {"potential": "1e-10 * (1 - exp(-0.8 * a))^2"}).solve()
    tables = {"U": {"x": x.tolist(), "y": y}}
    solution = mmc.Model(model | {"potential": "1e-10 * U(a)", "tables": tables}).solve()
    assert (abs(solution["n_s"] - exact["n_s"]) > 1e-4) == noisy
    assert ("noisy_table" in solution.notices()) == noisy
