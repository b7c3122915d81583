"""Results of the pivot at another k, against the reference spectra and the exact power law."""

import json
import math

import pytest

import mmc
from validation.paths import REFERENCE, reference_model

OTHER = 1e-4  # ten tolerances


@pytest.mark.parametrize("name", ["two_quadratic", "sharp_step", "curved_exp"])
def test_amplitudes_are_the_reference_spectra(name):
    truth = json.loads((REFERENCE / f"{name}.json").read_text())
    solution = mmc.Model(reference_model(name)).solve()
    for k, scalar, tensor in zip(truth["k"], truth["P_R"], truth["P_h"], strict=True):
        assert solution.at("A_s", k) / scalar == pytest.approx(1, rel=OTHER)
        assert solution[f"r@{k!r}"] == pytest.approx(tensor / scalar, rel=OTHER)


@pytest.mark.parametrize("keys", [{"pivot": {"N": 55}}, {"reheating": "instant"}])
def test_the_universe_stays_as_the_pivot_fixed_it(power_law, keys):
    """With epsilon = 1/50, aH grows as exp(49 N / 50), and P_R falls as k^(-2/49)."""
    model = power_law | keys | {"end": {"when": "phi > 17"}, "normalize": {"A_s": 2e-9}}
    solution = mmc.Model(model).solve()
    assert solution.at("A_s", 0.2) / 2e-9 == pytest.approx(100 ** (-2 / 49), rel=OTHER)
    later = solution["N_pivot"] - solution.at("N_pivot", 0.2)
    assert later == pytest.approx(50 / 49 * math.log(100), abs=OTHER)
    assert solution.at("n_s", 0.2) == pytest.approx(1 - 2 / 49, abs=OTHER)


def test_output_takes_such_a_name():
    model = mmc.Model(reference_model("starobinsky") | {"output": {"observables": ["r@0.05"]}})
    assert list(model.output_observables) == ["r@0.05"]


@pytest.mark.parametrize(
    ("name", "words"),
    [("r@", "positive k"), ("r@-1", "positive k"), ("rr@0.05", "unknown"), ("r@1e40", "inside")],
)
def test_a_wrong_k_is_refused(name, words):
    with pytest.raises(mmc.Error, match=words):
        mmc.Model(reference_model("starobinsky")).solve()[name]


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("P_t", "did you mean 'P_h'"),
        ("P_zeta", "did you mean 'P_R'"),
        ("P_s", "the scalar spectrum is 'P_R'"),
        ("P_x", "the choices are"),
        ("n_s", "that is an observable"),
    ],
)
def test_no_other_quantity_is_offered_for_a_wrong_name(name, advice):
    with pytest.raises(mmc.InputError, match=advice):
        mmc.Model(reference_model("starobinsky")).solve().spectrum(name, 0.05)
