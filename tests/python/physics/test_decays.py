"""Decays after inflation, against known limits and against an integration that averages nothing."""

import json
import math

import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose

import mmc
from validation.paths import ROOT
from validation.plain_decays import PlainDecays

FOLDER = ROOT / "tests/decays"
K = np.array([1e-4, 0.05, 1])
PROMISE = 1e-4  # ten tolerances


def model(name, start=None, **parameters):
    keys = yaml.safe_load((FOLDER / f"{name}.yaml").read_text())
    keys["parameters"] |= parameters
    if start is not None:
        keys["initial"]["phi"][1] = start
    return keys


def share_of_light_field(solution):
    """(dzeta / ds)^2 at the end, from what the second field adds to P_R. It has P_s = P_h / 8."""
    return (solution["A_s"] - solution["A_s_end"]) / (solution["r"] * solution["A_s"] / 8)


@pytest.mark.parametrize("name", ["single", "curvaton", "modulated"])
def test_reference_values(name):
    """The README beside them gives their source and their accuracy."""
    truth, solution = (
        json.loads((FOLDER / f"{name}.json").read_text()),
        mmc.Model(model(name)).solve(),
    )
    assert solution["A_s"] == pytest.approx(truth["A_s"], rel=PROMISE)
    assert solution["N_pivot"] == pytest.approx(truth["N_pivot"], abs=PROMISE + 5e-5)
    assert solution["f_NL"] == pytest.approx(truth["f_NL"], abs=0.02)


def test_one_field_keeps_its_spectrum():
    keys = model("single")
    solution = mmc.Model(keys).solve()
    del keys["reheating"], keys["parameters"]["G"]
    plain = mmc.Model(keys).solve(N_pivot=solution["N_pivot"])
    assert_allclose(solution.spectrum("P_R", K), plain.spectrum("P_R", K), rtol=1e-5)
    assert_allclose(solution.spectrum("P_R_end", K), plain.spectrum("P_R", K), rtol=1e-5)


def test_a_dominant_curvaton():
    """zeta = (2/3) delta s / s, and f_NL = -5/4: Lyth and Rodriguez, PRL 95 (2005) 121302."""
    solution = mmc.Model(model("curvaton", 1e-3, m2s=1e-17, Gs=1e-31)).solve()
    # Its mass lowers s and delta s alike, by m^2 N / 3 H^2 = 3e-6.
    assert share_of_light_field(solution) == pytest.approx((2 / 3 / 1e-3) ** 2, rel=1e-3)
    # The inflaton has 3e-3 of P_R, and slow roll adds 0.01.
    assert solution["f_NL"] == pytest.approx(-5 / 4, abs=0.02)
    assert solution.bispectrum("f_NL", 0.05, 0.04, 0.03) == pytest.approx(-5 / 4, abs=0.02)


def test_a_subdominant_curvaton():
    """zeta = r (2/3) delta s / s, and f_NL = 5 / 4r - 5/3 - 5r/6, from the same paper."""
    start = 1e-5
    solution = mmc.Model(model("curvaton", start, Gs=1e-27)).solve()
    r = 1.5 * start * math.sqrt(share_of_light_field(solution))
    share = 1 - solution["A_s_end"] / solution["A_s"]
    assert 1e-3 < r < 0.02
    # A decay that is not sudden changes the terms of order 1 (Sasaki, Valiviita and Wands).
    assert solution["f_NL"] / share**2 == pytest.approx(5 / (4 * r) - 5 / 3, abs=1)


def test_modulated_reheating():
    """zeta = -(1/6) delta Gamma / Gamma: Dvali, Gruzinov and Zaldarriaga, PRD 69 (2004) 023505."""
    keys = model("modulated") | {"reheating": {"decay": ["G * exp(s / M)", 0]}}
    solution = mmc.Model(keys).solve(G=1e-18, M=1e-3)
    # Corrections are of order Gamma / m.
    assert share_of_light_field(solution) == pytest.approx((1 / 6e-3) ** 2, rel=PROMISE)


def test_sasakis_multi_brid_solution():
    """Prog. Theor. Phys. 120 (2008) 159: V = V0 exp(m.phi) ends on an ellipse."""
    m, g = np.array([0.005, 0.002]), np.array([1.0, 3.0])
    end = np.array([0.01, -0.002])
    keys = {
        "fields": ["a", "b"],
        "potential": f"1e-12 * exp({m[0]} * a + {m[1]} * b)",
        "initial": {"phi": (end + 80 * m).tolist()},
        "end": {"when": f"a^2 + {g[1]} * b^2 < {g @ end**2}", "surface": "condition"},
    }
    solution = mmc.Model(keys).solve()
    # N is linear in the distance along m to the ellipse, whose normal is g phi.
    normal = g * end
    first = normal / (normal @ m)
    across = np.eye(2) - np.outer(m, first)
    second = across.T @ np.diag(g) @ across / (normal @ m)
    # Corrections to slow roll go as m^2 = 3e-5, times N at most.
    assert solution["r"] == pytest.approx(8 / (first @ first), rel=2e-3)
    assert solution["f_NL"] == pytest.approx(
        5 / 6 * first @ second @ first / (first @ first) ** 2, rel=2e-3
    )


MASSES = "5e-12 * a^2 + 2e-14 * s^2"
DIRECT = {
    "coupled": {"potential": MASSES + " + 1e-13 * a * s"},
    "curved": {"potential": MASSES, "metric": ["1", "exp(0.1 * a)"]},
    "shifted minimum": {"potential": "5e-12 * a^2 + 2e-14 * (s - 1)^2", "start": 1.1},
    "quartic": {"potential": "5e-12 * a^2 + 2e-12 * s^4", "start": 0.05},
    "axion near its top": {"potential": "5e-12 * a^2 + 4e-17 * (1 - cos(s / 0.03))", "start": 0.09},
    "second inflation": {"potential": MASSES, "start": 3},
}


@pytest.mark.parametrize("name", DIRECT)
def test_direct_integration(name):
    changes = dict(DIRECT[name])
    keys = {
        "fields": ["a", "s"],
        "initial": {"phi": [17, changes.pop("start", 0.1)]},
        "pivot": {"k": 0.05},
        "reheating": {"decay": ["3e-9", "1e-10"]},
    } | changes
    solution, plain = mmc.Model(keys).solve(), PlainDecays(keys)
    truth = plain.results()
    assert solution["A_s"] == pytest.approx(truth["A_s"], rel=PROMISE)
    assert solution["N_pivot"] == pytest.approx(truth["N_pivot"], abs=PROMISE)
    # The moment of equality moves with the phase of an oscillation, by about Gamma / m.
    assert solution["N_reh"] == pytest.approx(truth["N_reh"], abs=2e-3)
    assert solution["T_reh_GeV"] == pytest.approx(truth["T_reh_GeV"], rel=2e-3)
    # Its differences in steps of 1e-3 leave about 1e-3.
    assert solution["f_NL"] == pytest.approx(plain.f_nl(), rel=3e-3, abs=3e-3)


def test_normalize_finds_the_pivot_of_the_rescaled_model():
    solution = mmc.Model(model("curvaton") | {"normalize": {"A_s": 2.1e-9}}).solve()
    scale = solution["V_scale"]
    rescaled = mmc.Model(model("curvaton", m2=1e-11 * scale, m2s=1e-18 * scale)).solve()
    assert rescaled["A_s"] == pytest.approx(2.1e-9, rel=PROMISE)
    assert rescaled["N_pivot"] == pytest.approx(solution["N_pivot"], abs=PROMISE)


def test_the_history_ends_in_radiation():
    history = mmc.Model(model("curvaton")).solve().reheating_history()
    assert history["rho_radiation"][0] == 0
    assert history["w"][-1] == pytest.approx(1 / 3, abs=1e-6)
    assert history["rho_radiation"][-1] == pytest.approx(3 * history["H"][-1] ** 2, rel=1e-6)


@pytest.mark.parametrize(
    ("rates", "cause"),
    [([0, 0], "never reheats"), ([1e-11, 1e-50], "nucleosynthesis"), ([1e-11, -1], "negative")],
)
def test_a_universe_that_does_not_reheat_in_time(rates, cause):
    with pytest.raises(mmc.Rejected, match=cause) as caught:
        mmc.Model(model("curvaton")).solve(Ga=rates[0], Gs=rates[1])["A_s"]
    assert caught.value.reason == "bad_reheating"


def test_oscillations_that_exchange_energy_are_refused():
    keys = model("curvaton", 12) | {"potential": "1e-13 * (a^4 + s^4 + 3 * a^2 * s^2)"}
    keys["parameters"] = {"Ga": 1e-18, "Gs": 1e-21}
    with pytest.raises(mmc.Error, match="cannot follow this model"):
        mmc.Model(keys).solve(phi0_1=20)["A_s"]
