"""A callback does not say where its features are, so the solver must find them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mmc
from validation.accuracy.callback import with_callback
from validation.forward.solver import ForwardSolution

K = np.array([3e-4, 0.002, 0.05])
EFOLD = 0.14  # in a, where these modes leave
BELL = "exp(-((a - a0) / d)^2)"
POTENTIAL = (
    f"4e-11 * (a^2 * (1 + bump * {BELL} + jump * tanh((a - a0) / d)) + (2 + mass * {BELL}) * b^2)"
)


def model(**parameters):
    return {
        "fields": ["a", "b"],
        "potential": POTENTIAL,
        "parameters": {"bump": 0, "jump": 0, "mass": 0} | parameters,
        "initial": {"phi": [17, 0]},
        "pivot": {"k": 0.002, "N": 55},
    }


# Steps can hit a feature by chance, so it is tried in several places.
@pytest.mark.parametrize("place", [14.63, 14.9, 15.21])
@pytest.mark.parametrize(
    "feature", [{"bump": 1e-6}, {"jump": 1e-6}, {"mass": 3e3}], ids=lambda f: next(iter(f))
)
def test_a_feature_of_a_thousandth_of_an_efold_is_found(feature, place):
    """With b = 0, a bump in its mass leaves V along the path as it was."""
    keys = model(a0=place, d=1e-3 * EFOLD, **feature)
    truth, solution = ForwardSolution(keys).spectra(K), with_callback(keys, 1e-5).solve()
    # The promised errors at this tolerance.
    assert_allclose(solution.spectrum("P_R", K), truth["P_R"], rtol=1e-5)
    assert_allclose(solution.spectrum("P_S", K), truth["P_S"], rtol=1e-4)


def test_noise_is_not_taken_for_a_feature():
    random = np.random.default_rng(1)
    keys = model(a0=15, d=1)
    m2 = np.array([8e-11, 16e-11])

    def noisy(phi):
        value, hessian = 1 + 1e-12 * random.normal(), 1 + 1e-10 * random.normal(size=2)
        return value * m2 @ phi**2 / 2, m2 * phi, np.diag(hessian * m2)

    rest = {key: keys[key] for key in ("fields", "initial", "pivot")}
    got = mmc.Model(rest, noisy).solve().spectrum("P_R", K)
    assert_allclose(got, ForwardSolution(keys).spectra(K)["P_R"], rtol=1e-5)  # the tolerance
