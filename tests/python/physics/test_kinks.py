"""Kinks and jumps, against the forward solver on ever narrower smoothings."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mmc
from validation.forward.solver import ForwardSolution

K = np.array([2e-3, 0.02, 0.2])
ONE = {"fields": ["a"], "initial": {"phi": [17]}}
TWO = {"fields": ["a", "b"], "initial": {"phi": [12, 12]}}
CURVED = TWO | {"metric": ["1", "exp(0.05 * a)"]}
TWO_MASSES = "2e-11 * (a^2 + 2 * b^2)"
SMOOTH = {"abs": "({0}) * tanh(({0}) / {1})", "sign": "tanh(({0}) / {1})"}


def filled(keys, text):
    return {
        key: [entry.format(text) for entry in value] if key == "metric" else value
        for key, value in keys.items()
    } | {"potential": keys["potential"].format(text)}


@pytest.mark.parametrize(
    ("keys", "function", "wall"),
    [
        (ONE | {"potential": "4e-11 * (a^2 / 2 + {0} + a - 14.5)"}, "abs", "a - 14.5"),
        (ONE | {"potential": "4e-11 * (a^2 / 2 + 0.02 * ({0} + 1))"}, "sign", "a - 14.5"),
        (TWO | {"potential": TWO_MASSES + " + 4e-11 * ({0} + a + b - 20)"}, "abs", "a + b - 20"),
        (CURVED | {"potential": TWO_MASSES + " + 1e-12 * ({0} + 1)"}, "sign", "a * b / 10 - 9"),
        (TWO | {"potential": TWO_MASSES, "metric": ["1", "1 + 0.05 * {0}"]}, "abs", "b - 9.5"),
    ],
    ids=["kink", "jump", "oblique kink", "jump on a bent wall", "kink in the metric"],
)
def test_the_limit_of_narrow_smoothings(keys, function, wall):
    solution = mmc.Model(filled(keys, f"{function}({wall})")).solve()
    wide, middle, narrow = (
        ForwardSolution(filled(keys, SMOOTH[function].format(wall, width))).spectra(K)
        for width in (8e-5, 4e-5, 2e-5)
    )
    assert solution.diagnostics()["events"] == 1
    for name, allowed in {"P_R": 1e-5, "P_h": 1e-5, "P_S": 1e-4}.items():  # the tolerances
        if name in narrow:
            limit = (8 * narrow[name] - 6 * middle[name] + wide[name]) / 3  # Richardson's
            assert_allclose(solution.spectrum(name, K), limit, rtol=allowed)


def test_a_kink_that_only_isocurvature_feels():
    keys = {
        "fields": ["a", "b"],
        "potential": "2e-11 * a^2 + 6e-16 * (b + {0} / 2)",
        "initial": {"phi": [17, 5e-6]},
    }
    truth = ForwardSolution(filled(keys, "sqrt(b^2 + 1e-22)")).spectra(K)["P_S"]
    assert_allclose(mmc.Model(filled(keys, "abs(b)")).solve().spectrum("P_S", K), truth, rtol=1e-4)


@pytest.mark.parametrize("size", [1e-3, 0.01, 1])
def test_a_callback_with_a_kink_is_solved_or_refused(size):
    def kinked(a):
        value = a[0] ** 2 / 2 + size * max(a[0] - 14.2, 0)
        return 4e-11 * value, 4e-11 * (a + size * (a > 14.2)), np.array([[4e-11]])

    ramp = "(a - 14.2) * (1 + tanh((a - 14.2) / 1e-6)) / 2"
    smooth = ONE | {"potential": f"4e-11 * (a^2 / 2 + {size} * {ramp})"}
    refusal = ""
    try:
        values = mmc.Model(ONE, potential=kinked).solve().spectrum("P_R", K)
        assert_allclose(values, ForwardSolution(smooth).spectra(K)["P_R"], rtol=1e-5)
    except mmc.SolverError as error:
        refusal = str(error)
    assert not refusal or "kink" in refusal
