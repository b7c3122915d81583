"""Models in the Jordan frame or in supergravity, against their forms worked out by hand."""

from math import log, sqrt

import pytest
from numpy.testing import assert_allclose

import mmc

K = [1e-3, 1.0]


def assert_same_spectra(keys, by_hand, names=("P_R", "P_h")):
    found, wanted = mmc.Model(keys).solve(), mmc.Model(by_hand).solve()
    for name in names:
        allowed = 2e-4 if name == "P_S" else 2e-5  # each may be off by its tolerance
        assert_allclose(found.spectrum(name, K), wanted.spectrum(name, K), rtol=allowed)


def builtin(name, **parameters):
    return {"fields": 1, "potential": name, "parameters": parameters}


def canonical(potential):
    return {"fields": ["x"], "potential": potential}


def jordan(coupling, potential, formulation="metric", **keys):
    gravity = {"coupling": coupling, "formulation": formulation}
    return {"fields": ["x"], "gravity": gravity, "potential": potential, **keys}


def supergravity(superfields, kahler, superpotential, fields=("x",), **keys):
    section = {"superfields": superfields, "K": kahler, "W": superpotential}
    return {"fields": list(fields), "supergravity": section, **keys}


ONE_FIELD = {
    # F = xi x^2 makes sqrt(6 + 1 / xi) log(x) canonical, or in Palatini's sqrt(1 / xi) log(x).
    "induced gravity": (
        jordan("100 * x^2", "1e-6 * (x^2 - 0.01)^2"),
        builtin("e_model", V0=1e-10, alpha=1 + 1 / 600, n=1),
    ),
    "induced gravity, Palatini": (
        jordan("100 * x^2", "1e-6 * (x^2 - 0.01)^2", "palatini"),
        builtin("e_model", V0=1e-10, alpha=1 / 600, n=1),
    ),
    # x = sqrt(6) tanh(phi / sqrt(6)).
    "conformal coupling": (
        jordan("1 - x^2 / 6", "1e-10 * x^2 / 6 * (1 - x^2 / 6)^2"),
        builtin("t_model", V0=1e-10, alpha=1, n=1),
    ),
    # x = sinh(sqrt(xi) phi) / sqrt(xi).
    "Higgs, Palatini": (
        jordan("1 + 1e7 * x^2", "1e-3 * x^4", "palatini"),
        builtin("t_model", V0=1e-17, alpha=1 / 6e7, n=2),
    ),
    "Brans-Dicke": (
        jordan("x", "1e-10 * (x - 1)^2", metric="3 / x", initial={"near": 5}),
        builtin("e_model", V0=1e-10, alpha=3, n=1),
    ),
    # f(R) has F = f'(x) and V = (x f' - f) / 2. Here f = R + R^2 / (6 M^2), with M^2 = 1e-10.
    "R^2": (
        jordan("1 + x / 3e-10", "x^2 / 12e-10", metric=0),
        builtin("starobinsky", V0=0.75e-10),
    ),
    # f = R + R^p / p, in units of 1e-10, with p = 1.9.
    "R^p": (
        jordan("1 + x^0.9", "1e-10 * 0.9 / 3.8 * x^1.9", metric=0),
        canonical("9e-10 / 38 * expm1(sqrt(2 / 3) * x)^(19 / 9) * exp(-sqrt(8 / 3) * x)"),
    ),
    "Wess-Zumino no-scale": (
        supergravity(
            {"T": 0.5, "C": "x"},
            "-3 * log(T + conj(T) - abs(C)^2 / 3)",
            "1e-5 * (C^2 / 2 - C^3 / (3 * sqrt(3)))",
        ),
        builtin("starobinsky", V0=0.75e-10),
    ),
    "Cecotti": (
        supergravity(
            {"T": "x", "S": 0}, "-3 * log(T + conj(T) - S * conj(S))", "3e-5 * S * (T - 1)"
        ),
        builtin("starobinsky", V0=0.75e-10),
    ),
    "Poincare disk": (
        supergravity(
            {"Z": "x", "S": 0},
            "-3 * log((1 - abs(Z)^2)^2 / abs(1 - Z^2)^2) + abs(S)^2",
            "1e-5 * S * Z",
        ),
        builtin("t_model", V0=1e-10, alpha=2, n=1),
    ),
    "Goncharov-Linde": (
        supergravity(
            {"P": "x / sqrt(2)"},
            "-(P - conj(P))^2 / 2",
            "1e-5 / 6 * sinh(sqrt(3) * P) * tanh(sqrt(3) * P)",
        ),
        canonical("1e-10 / 12 * (4 - tanh(sqrt(1.5) * x)^2) * tanh(sqrt(1.5) * x)^2"),
    ),
    # The frame function 1 + xi x^2, with xi = 100, and V = |W_S|^2 in the Jordan frame.
    "superconformal Higgs": (
        supergravity(
            {"H": "x / sqrt(2)", "S": 0},
            "-3 * log(1 - (abs(H)^2 + abs(S)^2) / 3 + (100 + 1 / 6) * (H^2 + conj(H)^2))",
            "2e-3 * S * H^2",
        ),
        jordan("1 + 100 * x^2", "1e-6 * x^4"),
    ),
}


@pytest.mark.parametrize("name", ONE_FIELD)
def test_one_field_without_a_start(name):
    assert_same_spectra(*ONE_FIELD[name])


@pytest.mark.parametrize(("xi", "mass"), [(10, 1.3e-5), (4000, 3e-5)])
def test_higgs_and_r_squared_in_other_coordinates(xi, mass):
    """The scalaron is s = sqrt(3 / 2) log(F), in which the metric is diagonal."""
    h, chi = 7 / sqrt(xi), 40
    common = {"parameters": {"lam": 1e-9 * xi**2, "xi": xi, "M": mass}}
    keys = jordan("1 + xi * h^2 + chi", "lam * h^4 / 4 + 3 / 4 * M^2 * chi^2", metric=[0, 1])
    keys |= {"fields": ["chi", "h"], "initial": {"phi": [chi, h], "dphi_dN": 0}}
    by_hand = {
        "fields": ["s", "h"],
        "potential": "(lam * h^4 / 4 + 3 / 4 * M^2 * (F - 1 - xi * h^2)^2) / F^2",
        "definitions": {"F": "exp(sqrt(2 / 3) * s)"},
        "metric": [1, "1 / F"],
        "initial": {"phi": [sqrt(1.5) * log(1 + xi * h**2 + chi), h], "dphi_dN": 0},
    }
    assert_same_spectra(keys | common, by_hand | common)


def test_two_fields_with_couplings_of_their_own():
    common = {
        "fields": ["a", "b"],
        "definitions": {
            "F": "1 + 100 * a^2 + 80 * b^2",
            "U": "1e-6 * (a^4 + 0.642 * b^4 + 1.6 * a^2 * b^2)",
        },
        "initial": {"phi": [0.7, 0.8], "dphi_dN": 0},
    }
    cross = "6 * 100 * 80 * a * b / F^2"
    metric = [["1 / F + 6e4 * a^2 / F^2", cross], [cross, "1 / F + 38400 * b^2 / F^2"]]
    assert_same_spectra(
        common | {"potential": "U", "gravity": {"coupling": "F"}},
        common | {"potential": "U / F^2", "metric": metric},
        ["P_R", "P_h", "P_S"],
    )


def test_racetrack():
    """With K = -3 log(2X), V = |W'|^2 / 6X - Re(W' W*) / 2X^2, and an uplift."""
    common = {
        "fields": ["X", "Y"],
        "parameters": {"A": 0.02, "B": -0.035, "W0": -4e-5, "E": 4.14668e-12},
        "definitions": {"a": "2 * pi / 100", "b": "2 * pi / 90"},
        "initial": {"phi": [123.22, 0.1], "dphi_dN": 0},
    }
    keys = supergravity(
        {"T": "X + i * Y"},
        "-3 * log(T + conj(T))",
        "W0 + A * exp(-a * T) + B * exp(-b * T)",
        potential="E / X^2",
    )
    potential = """E / X^2 + (
        a * A^2 * (a * X + 3) * exp(-2 * a * X) + 3 * W0 * a * A * exp(-a * X) * cos(a * Y)
      + b * B^2 * (b * X + 3) * exp(-2 * b * X) + 3 * W0 * b * B * exp(-b * X) * cos(b * Y)
      + A * B * (2 * a * b * X + 3 * a + 3 * b) * exp(-(a + b) * X) * cos((a - b) * Y)
    ) / (6 * X^2)"""
    assert_same_spectra(keys | common, common | {"potential": potential, "metric": "1.5 / X^2"})
