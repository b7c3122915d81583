"""The summary of a solution's work: it counts what was done, and its errors are honest."""

import json

import numpy as np
import pytest

import mmc
from validation.paths import REFERENCE, reference_model


def test_it_counts_only_what_has_been_asked():
    solution = mmc.Model(reference_model("two_quadratic")).solve()
    before = solution.diagnostics()
    assert before["background_steps"] > 50  # no step is longer than about an e-fold
    assert (before["modes"], before["table_panels"], before["events"]) == (0, 0, 0)
    solution.spectrum("P_R", [0.002, 0.05, 1])
    assert solution.diagnostics()["modes"] == 3
    solution.table("P_h", 0.002)
    assert solution.diagnostics()["table_panels"] == 1


@pytest.mark.parametrize("integrator", ["explicit", "implicit"])
def test_it_names_the_integrator(integrator):
    model = reference_model("one_quadratic") | {"precision": {"integrator": integrator}}
    assert mmc.Model(model).solve().diagnostics()["integrator"] == integrator


def test_a_stiff_valley_uses_both(example):
    assert mmc.Model(example("stiff")).solve().diagnostics()["integrator"] == "both"


def test_a_cancellation_is_refined():
    truth = json.loads((REFERENCE / "ultra_slow_roll.json").read_text())
    solution = mmc.Model(reference_model("ultra_slow_roll")).solve()
    solution.table("P_R", np.geomspace(truth["k"][0], truth["k"][-1], 300))
    summary = solution.diagnostics()
    assert summary["refinement_levels"] >= 1
    assert 0 < summary["refined_modes"] <= summary["modes"]


@pytest.mark.parametrize("name", ["two_quadratic", "sharp_step", "curved_exp"])
@pytest.mark.parametrize("tolerance", [1e-3, 1e-6])
def test_the_estimates_lie_between_the_true_error_and_the_tolerance(name, tolerance):
    truth = json.loads((REFERENCE / f"{name}.json").read_text())
    solution = mmc.Model(reference_model(name), tolerance=tolerance).solve()
    error = np.max(np.abs(solution.table("P_R", truth["k"]) / truth["P_R"] - 1))
    estimate = sum(value for key, value in solution.diagnostics().items() if key.endswith("_error"))
    # The estimates of steps and segments are for one each, and a mode takes some tens.
    assert error / 30 < estimate < tolerance
