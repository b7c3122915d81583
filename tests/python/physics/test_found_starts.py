"""The start that the solver finds for one field, and its advice on one that is too short."""

import json
import re

import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose

import mmc
from validation.paths import ROOT

LITERATURE = ROOT / "tests/literature"
# Those with a large-field slope as well say which they mean.
NEAR = {"coleman_weinberg": 2e-4, "mssm": 0.01, "mssm_low": 2e-4}
ONE_FIELD = [
    "attractor_peak",
    "bump",
    "constant_roll",
    "critical_end",
    "fibre",
    "higgs",
    "inflection",
    "kahler_modulus",
    "kklt_low",
    "linear_kink",
    "monodromy",
    "palatini",
    "palatini_by_hand",
    "running_quartic",
    "upward_step",
]


def model(shape, **keys):
    return mmc.Model({"fields": ["phi"], "potential": f"1e-10 * ({shape})", **keys})


@pytest.mark.parametrize("name", [*ONE_FIELD, *NEAR])
def test_a_model_from_the_literature_needs_no_start(name):
    keys = yaml.safe_load((LITERATURE / f"{name}.yaml").read_text())
    truth = json.loads((LITERATURE / f"{name}.json").read_text())
    del keys["initial"]
    if name in NEAR:
        keys["initial"] = {"near": NEAR[name]}
    found = mmc.Model(keys).solve().spectrum("P_R", truth["k"])
    assert_allclose(found, truth["P_R"], rtol=truth.get("accuracy", 2e-5))  # as test_literature.py


@pytest.mark.parametrize(
    ("shape", "keys", "builtin", "parameters"),
    [
        ("(phi - 1e4)^2", {}, "quadratic", {"m2": 2e-10}),
        ("(phi + 5)^2", {}, "quadratic", {"m2": 2e-10}),
        ("(phi + 50)^2", {"initial": {"near": -40}}, "quadratic", {"m2": 2e-10}),
        ("(1 - exp(sqrt(2 / 3) * phi))^2", {"initial": {"near": -1}}, "starobinsky", {"V0": 1e-10}),
        ("1e18 * phi^2", {"metric": 1e18}, "quadratic", {"m2": 2e-10}),
        ("1 - cos(phi / 7)", {}, "natural", {"V0": 1e-10, "f": 7}),
        ("1 + cos(phi / 1.5)", {}, "natural", {"V0": 1e-10, "f": 1.5}),
        ("1 - (phi / 1e-6)^4", {}, "hilltop", {"V0": 1e-10, "mu": 1e-6, "p": 4}),
        ("phi^2", {"metric": "6 / (1 - phi^2)^2"}, "t_model", {"V0": 1e-10, "alpha": 1, "n": 1}),
        (
            "(phi - 1)^2",
            {"metric": 0, "gravity": {"coupling": "phi"}},
            "starobinsky",
            {"V0": 1e-10},
        ),
    ],
)
def test_other_coordinates_give_the_same_spectrum(shape, keys, builtin, parameters):
    canonical = mmc.Model({"fields": 1, "potential": builtin, "parameters": parameters}).solve()
    # Each may be off by the tolerance.
    assert model(shape, **keys).solve()["A_s"] == pytest.approx(canonical["A_s"], rel=2e-5, abs=0)


def test_the_start_follows_the_parameters():
    family = model("tanh(phi / mu)^2", parameters={"mu": 1})
    for mu in np.geomspace(1e-7, 1e4, 23):
        family.set(mu=mu)
        assert family.solve()["N_total"] == pytest.approx(55 + 25, abs=1e-3)  # a rough solution's


def test_several_slopes_are_listed_with_values_that_choose_them():
    with pytest.raises(mmc.Error, match="several slopes") as refusal:
        model("(phi^2 - 400)^2").solve()
    values = re.findall(r"near: ([^}]+)", str(refusal.value))
    paths = [model("(phi^2 - 400)^2", initial={"near": v}).solve().trajectory() for v in values]
    assert [path["phi"][0] < 20 for path in paths] == [True, False]


@pytest.mark.parametrize(
    ("shape", "words"),
    [("exp(-phi / 10)", "end: {when"), ("1 + phi^2", "end: {when"), ("exp(-3 * phi)", "no slope")],
)
def test_a_potential_without_a_slope_is_rejected(shape, words):
    with pytest.raises(mmc.Rejected, match=words):
        model(shape).solve()


def test_an_end_that_counts_from_the_start_needs_one():
    with pytest.raises(mmc.Error, match="neither N nor phi0"):
        model("phi^2", end={"when": "N > 60"})
