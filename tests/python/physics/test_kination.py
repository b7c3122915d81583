"""The kination vacuum, and the advice for inflation that is too short for any other."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.special import hankel2

import mmc

MASS, PIVOT_EFOLDS = 6e-6, 46


def model(phi, speed, **keys):
    return mmc.Model(
        {
            "fields": ["phi"],
            "potential": f"{MASS}^2 * phi^2 / 2",
            "initial": {"phi": [phi], "dphi_dt": [speed]},
            "pivot": {"k": 0.05, "N": PIVOT_EFOLDS},
        }
        | keys
    )


def hubble(phi, speed):
    return np.sqrt((speed**2 + (MASS * phi) ** 2) / 6)


def rates(_, state):
    phi, speed = state[:2]
    return [speed / hubble(phi, speed), -3 * speed - MASS**2 * phi / hubble(phi, speed)]


@pytest.fixture(scope="module")
def background():
    """That of tests/literature/kination.yaml, which starts with V / rho = 2e-8."""

    def end(_, state):
        return state[1] ** 2 / 2 - hubble(*state) ** 2

    end.terminal, end.direction = True, 1
    options = {"method": "DOP853", "rtol": 1e-12, "atol": 1e-20, "dense_output": True}
    return solve_ivp(rates, (0, 70), [23, -1], events=end, **options)


def forward_spectra(background, k):
    """P_R and P_h, with SciPy, from Hankel's mode at the start."""
    total = background.t[-1]
    k_over_a = (
        k / 0.05 * np.exp(total - PIVOT_EFOLDS) * hubble(*background.sol(total - PIVOT_EFOLDS))
    )

    def equations(efolds, modes):
        phi, speed = background.sol(efolds)
        h = hubble(phi, speed)
        velocity, epsilon = speed / h, speed**2 / (2 * h**2)
        mass = (MASS / h) ** 2 * (1 + 2 * velocity * phi) + (3 - epsilon) * velocity**2
        squares = (k_over_a * np.exp(-efolds) / h) ** 2 + np.array([mass, 0])
        return [*modes[2:], *((epsilon - 3) * modes[2:] - squares * modes[:2])]

    theta = k_over_a / (2 * hubble(23, -1))
    start = np.repeat([hankel2(0, theta), -2 * theta * hankel2(1, theta)], 2)
    modes = solve_ivp(equations, (0, total), start, "DOP853", rtol=1e-9, atol=1e-14).y[:2, -1]
    power = k_over_a**2 * theta / (8 * np.pi) * np.abs(modes) ** 2
    return power[0] / 2, 8 * power[1]  # epsilon is 1 at the end


def test_the_cutoff_does_not_depend_on_when_the_run_starts(background):
    k = np.array([1e-7, 1e-6, 3e-6, 1e-5])
    expected = np.transpose([forward_spectra(background, each) for each in k])
    # V / rho is 2e-8, 3e-3 and, as inflation begins, 0.6.
    for efolds in (0, 2, 3.2):
        solution = model(*background.sol(efolds), initial_state={"basis": "kination"}).solve()
        for name, values in zip(("P_R", "P_h"), expected, strict=True):
            assert_allclose(solution.spectrum(name, k), values, rtol=1e-5)


def test_the_table_follows_the_ringing_above_the_cutoff():
    solution = model(23, -1, initial_state={"basis": "kination"}).solve()
    k = np.geomspace(1e-7, 1, 997)
    assert_allclose(solution.table("P_R", k), solution.spectrum("P_R", k), rtol=1e-5)


def test_short_inflation_is_pointed_to_the_kination_vacuum():
    with pytest.raises(mmc.Error, match=r"initial_state: \{basis: kination\}") as caught:
        model(23, -1).solve().spectrum("P_R", 1e-6)
    assert caught.value.reason == "no_vacuum"
    assert "beta" not in str(caught.value)
