"""The quick parts of validation/: the tolerance, survival, and the paper."""

import dataclasses

import pytest

from validation.accuracy.cases import load
from validation.accuracy.compare import judge
from validation.accuracy.families import FAMILIES
from validation.paper.__main__ import main as redraw_paper
from validation.survival.trial import outcomes


@pytest.mark.parametrize("family", FAMILIES)
def test_a_random_model_is_within_its_tolerance(family):
    case = load(family, seed=0)
    for tolerance in (1e-3, 1e-5, 1e-7):
        verdict = judge(case, tolerance, tables=tolerance == 1e-5)
        assert verdict.misses == []
        # This one's instability magnifies rounding to 1e-6, so it may be refused, but not be wrong.
        if (family, tolerance) == ("sidetracked", 1e-7) and verdict.refusals:
            assert "too sensitive to rounding" in verdict.refusals[0]
            continue
        assert verdict.refusals == []
        assert [check.skipped for check in verdict.checks if check.result == "P_R"] == [0]


@pytest.mark.parametrize("tolerance", [1e-8, 3e-9])
def test_a_correlation_near_rounding_is_right_or_a_bound(tolerance):
    verdict = judge(load("turn", seed=18), tolerance, tables=False)
    assert verdict.refusals == []
    assert verdict.misses == []
    assert "bound on cos_delta" in [check.result for check in verdict.checks]


def test_the_comparison_notices_a_wrong_spectrum():
    case = load("plateau", seed=0)
    # Three times the tolerance, so that no allowed error can hide it.
    wrong = case.truth | {"P_R": [value * (1 + 3e-5) for value in case.truth["P_R"]]}
    verdict = judge(dataclasses.replace(case, truth=wrong, rougher=wrong), 1e-5, tables=False)
    assert [miss.result for miss in verdict.misses] == ["P_R"]


def test_wide_priors_break_nothing():
    results = list(outcomes(range(200), low_limits=True))
    assert [result for result in results if result.kind == "FAULT"] == []
    assert {"ok", "rejected"} <= {result.kind for result in results}


def test_the_papers_numbers_are_borne_out(tmp_path):
    assert redraw_paper(["-o", str(tmp_path)]) == 0
    assert len(list(tmp_path.glob("paper-?.png"))) == 3


@pytest.mark.parametrize(
    ("family", "seed", "tolerance"),
    [
        ("curved", 10, 1e-4),
        ("ultra_slow_roll", 12, 1e-3),
        ("tachyonic", 16, 1e-5),
        ("hyperinflation", 5, 1e-8),
    ],
    ids=["a field decays below old noise", "a dip", "a brief instability", "a rapid turn"],
)
def test_the_hardest_models_of_the_sweep(family, seed, tolerance):
    assert judge(load(family, seed), tolerance, tables=tolerance == 1e-5).misses == []
