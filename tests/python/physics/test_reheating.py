"""Reheating and `normalize`, against the relations that define them."""

import math

import pytest

import mmc

PLANCK_MASS_GEV = 2.435323e18


@pytest.mark.parametrize("w", [-0.2, 0, 1 / 3, 1])
def test_the_density_falls_to_that_of_the_radiation(example, w):
    solution = mmc.Model(example("reheating")).solve(w_reh=w)
    density = 3 * solution["H_end"] ** 2 * math.exp(-3 * (1 + w) * solution["N_reh"])
    radiation = math.pi**2 / 30 * 106.75 * (solution["T_reh_GeV"] / PLANCK_MASS_GEV) ** 4
    assert density / radiation == pytest.approx(1, rel=1e-9)  # only rounding


def test_reheating_like_radiation_is_instant(example):
    model = example("reheating")
    slow = mmc.Model(model).solve(w_reh=1 / 3)
    instant = mmc.Model(model | {"reheating": "instant"}).solve()
    assert instant["N_reh"] == 0
    assert slow["N_pivot"] == pytest.approx(instant["N_pivot"], abs=1e-6)  # normalize's iteration


@pytest.mark.parametrize("height", [1e-30, 1e-10, 1])
def test_normalize_is_self_consistent(example, height):
    """The reported factor, put into V by hand, gives the same universe."""
    model = example("reheating")
    normalized = mmc.Model(model).solve(V0=height)
    del model["normalize"]
    by_hand = mmc.Model(model).solve(V0=height * normalized["V_scale"])
    assert by_hand["A_s"] / 2.1e-9 == pytest.approx(1, rel=1e-5)
    for name in ("A_s", "N_pivot", "H_pivot", "V_end", "r", "dN_A_s"):
        assert by_hand[name] / normalized[name] == pytest.approx(1, rel=1e-5), name
