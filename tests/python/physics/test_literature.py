"""The models of tests/literature, whose README says where their expected values come from."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mmc
from validation.paths import ROOT

LITERATURE = ROOT / "tests/literature"
TRUTHS = {path.stem: json.loads(path.read_text()) for path in sorted(LITERATURE.glob("*.json"))}
# The promise at the default precision, plus as much again for the references of hard models.
ALLOWED = 2e-5


def having(key):
    return [name for name, truth in TRUTHS.items() if key in truth]


def solve(name):
    return mmc.Model(LITERATURE / f"{name}.yaml").solve()


@pytest.mark.parametrize("name", having("k"))
def test_spectra(name):
    truth, solution = TRUTHS[name], solve(name)
    if "N_total" in truth:
        assert solution["N_total"] == pytest.approx(truth["N_total"], abs=1e-3)
    for spectrum in truth.keys() & {"P_R", "P_h", "P_S"}:
        values = np.array(truth[spectrum], dtype=float)
        known = np.isfinite(values)
        allowed = truth.get("accuracy", ALLOWED) * (10 if spectrum == "P_S" else 1)
        found = solution.spectrum(spectrum, np.array(truth["k"])[known])
        assert_allclose(found, values[known], rtol=allowed, err_msg=spectrum)
    assert np.isfinite(solution["alpha_s"])


@pytest.mark.parametrize("name", having("notice"))
def test_notice(name):
    assert TRUTHS[name]["notice"] in solve(name).notices()
