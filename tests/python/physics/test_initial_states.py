"""States other than Bunch-Davies, against exact modes in near de Sitter space."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mmc

K = np.geomspace(1e-3, 1e-2, 9)
HUBBLE, EPSILON = 1e-5, 1e-9


def de_sitter(efolds=70, **keys):
    """Power-law inflation so slow that H changes by under 1e-7."""
    return mmc.Model(
        {
            "fields": 1,
            "potential": "exponential",
            "parameters": {"V0": 3 * HUBBLE**2, "slope": -math.sqrt(2 * EPSILON)},
            "initial": {"phi": 0},
            "end": {"when": f"N > {efolds}"},
        }
        | keys
    ).solve()


def exact_gain(x, alpha, beta, minimum_uncertainty=False):
    """P over its Bunch-Davies value, by matching u = (1 + i / x) e^(i x) and its conjugate."""
    value, slope = alpha + beta, -1j * (alpha - beta)
    slope = slope + minimum_uncertainty * value / x
    # The combination of the two that vanishes late, and its derivative by k tau.
    decaying = np.cos(x) - np.sin(x) / x
    decaying_slope = np.sin(x) + np.cos(x) / x - np.sin(x) / x**2
    return np.abs(value * decaying_slope - slope * decaying) ** 2


def gains(solution):
    tensor = 2 * HUBBLE**2 / math.pi**2
    scalar = tensor / (16 * EPSILON)
    return solution.spectrum("P_R", K) / scalar, solution.spectrum("P_h", K) / tensor


@pytest.mark.parametrize("depth", [100, 100.7, 101.3])
def test_the_modulation_by_h_over_lambda(depth):
    """Danielsson, hep-th/0203198: P = P_0 (1 - (H / Lambda) sin(2 Lambda / H))."""
    state = {"k_over_a": depth * HUBBLE, "basis": "minimum_uncertainty"}
    for gain in gains(de_sitter(initial_state=state)):
        assert_allclose(gain, 1 - math.sin(2 * depth) / depth, atol=1.1 / depth**2)  # next order
        assert_allclose(gain, exact_gain(depth, 1, 0, True), rtol=1e-5)


def test_coefficients_that_depend_on_k():
    state = {"k_over_a": 30 * HUBBLE, "beta": "100 * k", "phase": "log(k)"}
    beta = 100 * K * np.exp(1j * np.log(K))
    for gain in gains(de_sitter(initial_state=state)):
        assert_allclose(gain, exact_gain(30, np.hypot(1, 100 * K), beta), rtol=1e-5)


def test_a_state_at_the_start_of_short_inflation():
    with pytest.raises(mmc.Rejected, match="initial_state"):
        de_sitter(56).spectrum("P_R", K)
    for gain in gains(de_sitter(56, initial_state={"beta": 0})):
        assert_allclose(gain, exact_gain(K / 0.002 * math.e, 1, 0), rtol=1e-5)


def test_the_example_oscillates_by_one_percent(example):
    model, k = example("initial_state"), np.geomspace(1e-4, 0.1, 300)
    excited = mmc.Model(model).solve()
    del model["initial_state"]
    depth = 3.8e-3 / excited.crossings(k)["H"]
    ripple = (excited.table("P_h", k) / mmc.Model(model).solve().table("P_h", k) - 1) * depth
    # H is 4% higher when the state is set than at the crossing.
    assert_allclose([ripple.min(), ripple.max()], [-1, 1], atol=0.07)


def test_coefficients_must_keep_the_commutator():
    with pytest.raises(mmc.InputError, match=r"alpha\^2 - beta\^2 = 1"):
        de_sitter(initial_state={"alpha": 1, "beta": 0.1, "k_over_a": 1e-3})["A_s"]


def test_a_state_set_deep_inside_the_horizon_keeps_its_phase():
    """Here k/aH reaches 3e4 at the start, and magnifies the error of aH by as much."""
    keys = {"fields": ["a"], "potential": "2e-11 * a^2", "initial": {"phi": [16.2]}}
    keys["initial_state"], k = {"beta": 1}, np.geomspace(1e-5, 9e-4, 60)
    values, tight = (mmc.Model(keys, tolerance=t).solve().spectrum("P_R", k) for t in (1e-5, 1e-7))
    assert_allclose(values, tight, rtol=1e-5)
