"""The forward solver, which judges libmmc, against results that come from neither."""

import json

import numpy as np
import pytest

from validation.forward.solver import ForwardSolution
from validation.paths import REFERENCE, reference_model


# A hundred fields would take it hours.
@pytest.mark.parametrize(
    "name", sorted({path.stem for path in REFERENCE.glob("*.json")} - {"hundred_quadratic"})
)
def test_it_gives_the_reference_spectra(name):
    expected = json.loads((REFERENCE / f"{name}.json").read_text())
    solution = ForwardSolution(reference_model(name))
    spectra = solution.spectra(expected["k"])
    # The files have ten digits, and moved by up to 1e-9 when their own solver was tightened.
    assert solution.efolds == pytest.approx(expected["N_total"], abs=3e-9)
    # Their README gives less for two.
    allowed = 1e-7 if name in ("heavy_valley", "ultra_slow_roll") else 3e-9
    for spectrum in expected["change_when_tightened"]:
        np.testing.assert_allclose(spectra[spectrum], expected[spectrum], rtol=allowed)


def test_it_gives_the_exact_power_law():
    model = {
        "fields": ["a"],
        "potential": "2.118e-8 * exp(-0.2 * (a - 1))",
        "initial": {"phi": [1], "dphi_dN": [0.2]},
        "end": {"when": "a > 14"},
    }
    spectra = ForwardSolution(model).spectra([0.002, 0.2])
    # The amplitude is known to eight digits; the ratios are exact, so only the steps limit them.
    assert spectra["P_R"][0] == pytest.approx(2.9837886e-9, rel=3e-8, abs=0)
    assert spectra["P_R"][1] / spectra["P_R"][0] == pytest.approx(100 ** (-2 / 49), rel=1e-10)
    np.testing.assert_allclose(spectra["P_h"] / spectra["P_R"], 0.32, rtol=1e-10)
