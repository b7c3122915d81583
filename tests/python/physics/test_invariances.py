"""What must not change a spectrum: names, axes, coordinates, and the way it is asked for."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mmc
from validation.forward.solver import ForwardSolution
from validation.paths import reference_model

K = np.array([1e-3, 0.002, 0.3])
# Isocurvature is still large at this end, so no choice of axes hides it in rounding.
V = "2e-11 * {a}^2 / 2 + 3e-11 * {b}^2 / 2 + 1e-13 * {a}^2 * {b}^2 / 2"
START = (12.0, 11.0)


def model(a, b, phi, **keys):
    """The same physics, in coordinates (x, y) of which the Cartesian fields are these functions."""
    return {
        "fields": ["x", "y"],
        "potential": V.format(a=f"({a})", b=f"({b})"),
        "initial": {"phi": phi},
        "pivot": {"N": 50},
        "end": {"when": "epsilon > 0.3"},
        "cdm_isocurvature": f"2 * log({b})",
    } | keys


COORDINATES = {
    "swapped": model("y", "x", START[::-1]),
    "reflected": model("-x", "y", [-12, 11]),
    "shifted": model("x + 100", "y - 7", [-88, 18]),
    "rotated": model("0.6 * x - 0.8 * y", "0.8 * x + 0.6 * y", [16, -3]),
    "polar": model(
        "x * cos(y)", "x * sin(y)", [math.hypot(*START), math.atan2(11, 12)], metric=[1, "x^2"]
    ),
    "bent": model(
        "x + y^2 / 20",
        "y",
        [12 - 121 / 20, 11],
        metric=[[1, "y / 10"], ["y / 10", "1 + y^2 / 100"]],
    ),
}


@pytest.mark.parametrize("name", COORDINATES)
def test_coordinates_do_not_matter(name):
    plain, other = (mmc.Model(m).solve() for m in (model("x", "y", START), COORDINATES[name]))
    # Each side may be off by its own allowance.
    for spectrum in ("P_R", "P_h"):
        assert_allclose(other.spectrum(spectrum, K), plain.spectrum(spectrum, K), rtol=2e-5)
    for spectrum in ("P_S", "P_RS", "cos_delta", "P_nad", "P_ent", "P_cdm", "P_R_cdm"):
        assert_allclose(other.spectrum(spectrum, K), plain.spectrum(spectrum, K), rtol=2e-4)
    for result in ("N_total", "n_s", "n_iso", "ln_bundle_width", "f_NL", "tau_NL"):
        assert other[result] == pytest.approx(plain[result], rel=2e-4), result


@pytest.mark.parametrize("floor", [0, 0.002])
def test_decayed_isocurvature_of_a_heavy_field(floor):
    """P_S is 1e-75 of P_R. Away from b = 0, the background's last oscillations round to nothing."""

    def bend(floor):
        valley = f"{floor} + 0.002 * erfc((a + 14.7) / 0.01)"
        return {
            "fields": ["a", "b"],
            "potential": f"5e-11 * a^2 / 2 + 1e-8 * (b - ({valley}))^2 / 2",
            "initial": {"phi": [-17, floor + 0.004]},
        }

    k = K[:2]
    truth, solution = ForwardSolution(bend(0)).spectra(k), mmc.Model(bend(floor)).solve()
    for name in ("P_S", "cos_delta"):
        assert_allclose(solution.spectrum(name, k), truth[name], rtol=1e-4)


def test_an_uncorrelated_heavy_field_stays_uncorrelated():
    """Its part of R is far below the tolerance, and must not grow from step to step."""
    heavy = {
        "fields": ["a", "b"],
        "potential": "1e-12 * a^2 / 2 + 1e-7 * b^2 / 2",
        "initial": {"phi": [17, 2e-4]},
    }
    # By N = 40 the field's oscillation, which alone mixes it with R, has fallen by e^-60.
    assert mmc.Model(heavy).solve().spectrum("cos_delta", 1e10) < 1e-20


@pytest.mark.parametrize("factor", [1e-40, 3.7, 1e8])
def test_spectra_scale_with_the_potential(factor):
    plain = model("x", "y", START)
    scaled = plain | {"potential": f"{factor} * ({plain['potential']})"}
    before, after = (mmc.Model(m).solve() for m in (plain, scaled))
    for name, power in {"P_R": 1, "P_h": 1, "P_S": 1, "cos_delta": 0, "P_nad": 3}.items():
        assert_allclose(after.spectrum(name, K), factor**power * before.spectrum(name, K), 2e-5)


@pytest.mark.parametrize("count", [2, 30, 1000])
def test_equal_masses_act_as_one_field(count):
    one = reference_model("one_quadratic")
    start = np.ravel(one["initial"]["phi"])[0] / math.sqrt(count)
    m2 = np.ravel(one["parameters"]["m2"])[0]
    many = one | {"fields": count, "parameters": {"m2": m2}, "initial": {"phi": start}}
    single, shared = (mmc.Model(m).solve().spectrum("P_R", K) for m in (one, many))
    assert_allclose(shared, single, rtol=2e-5)


def test_the_structure_of_a_formula_does_not_matter():
    """A function of a sum takes the low-rank path; written out, it takes the dense one."""
    m2 = np.linspace(1, 3, 12)
    base = {"fields": 12, "initial": {"phi": 5}}
    summed = {"potential": "1e-11 * sum(m2 * phi^2)^0.8", "parameters": {"m2": m2}}
    solution = mmc.Model(base | summed).solve()

    def potential(phi):
        total, slope = m2 @ phi**2, 2 * m2 * phi
        hessian = 0.8 * total**-0.2 * (np.diag(2 * m2) - 0.2 * np.outer(slope, slope) / total)
        return 1e-11 * total**0.8, 0.8e-11 * total**-0.2 * slope, 1e-11 * hessian

    dense = mmc.Model(base, potential=potential).solve()
    assert_allclose(solution.spectrum("P_R", K), dense.spectrum("P_R", K), rtol=2e-5)
    assert_allclose(solution.spectrum("P_S", K), dense.spectrum("P_S", K), rtol=2e-4)


@pytest.mark.parametrize("name", ["two_quadratic", "ten_step", "ultra_slow_roll"])
@pytest.mark.parametrize("method", ["spectrum", "table"])
def test_a_value_does_not_depend_on_how_it_is_asked_for(name, method):
    k = np.geomspace(1e-4, 1, 7)
    first, second = (mmc.Model(reference_model(name), threads=t).solve() for t in (1, 3))
    one_by_one = [getattr(first, method)("P_R", each) for each in k[::-1]][::-1]
    assert second["alpha_s"] == first["alpha_s"]
    assert_array_equal(getattr(second, method)("P_R", k), one_by_one)
