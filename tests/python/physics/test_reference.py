"""Results against exact solutions and other codes.

"The SciPy solver" is the one that made tests/reference, and is described in the README there.
"""

import json
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mmc
from validation.paths import REFERENCE, reference_model

MODELS = sorted(path.stem for path in REFERENCE.glob("*.json"))
# The promise at the default precision: for P_R and P_h, and for every other result.
MAIN, OTHER = 1e-5, 1e-4
AXION_QUARTIC = "g * a^4 / 4 + 625 * g * (1 - cos(2 * pi * b)) / (4 * pi^2)"


def expected(name):
    return json.loads((REFERENCE / f"{name}.json").read_text())


def k_leaving_at(solution, efolds):
    """The modes that leave so many e-folds after the start, for the default pivot."""
    times = [solution["N_total"] - solution["N_pivot"], *efolds]
    horizon = np.exp(times) * solution.trajectory(times)["H"]
    return 0.002 * horizon[1:] / horizon[0]


@pytest.mark.parametrize("name", MODELS)
def test_every_spectrum(name):
    truth, solution = expected(name), mmc.Model(REFERENCE / f"{name}.yaml").solve()
    assert solution["N_total"] == pytest.approx(truth["N_total"], abs=OTHER)
    for spectrum in truth["change_when_tightened"]:
        allowed = MAIN if spectrum in ("P_R", "P_h") else OTHER
        assert_allclose(solution.spectrum(spectrum, truth["k"]), truth[spectrum], rtol=allowed)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("tolerance", [1e-3, 1e-5, 1e-7])
@pytest.mark.parametrize("method", ["spectrum", "table"])
def test_the_tolerance_holds(name, tolerance, method):
    truth = expected(name)
    solution = mmc.Model(REFERENCE / f"{name}.yaml", tolerance=tolerance).solve()
    for spectrum in ("P_R", "P_h"):
        values = getattr(solution, method)(spectrum, truth["k"])
        assert_allclose(values, truth[spectrum], rtol=tolerance)


def test_indices_of_two_quadratic():
    """The values are the SciPy solver's."""
    solution = mmc.Model(reference_model("two_quadratic"), tolerance=1e-7).solve()
    values = {"n_s": 0.9300336, "alpha_s": -2.9555e-3, "n_t": -0.0515206, "n_iso": -0.0504732}
    for name, value in values.items():
        assert solution[name] == pytest.approx(value, abs=1e-6)  # ten tolerances


@pytest.mark.parametrize(
    ("name", "width"), [("two_quadratic", -129.7223), ("ten_quadratic", -306.0765)]
)
def test_bundle_width(name, width):
    """The values are the SciPy solver's."""
    solution = mmc.Model(reference_model(name)).solve()
    assert solution["ln_bundle_width"] == pytest.approx(width, abs=1e-4)  # the last digit given


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("two_quadratic", (1.744896e-9, 0.9311381, 0.1482463, 7.72116e-3, 8.58475e-5)),
        ("ten_quadratic", (6.550773e-10, 0.9483947, 0.1474766, 7.68108e-3, 8.49587e-5)),
    ],
)
def test_slow_roll_delta_n(name, values):
    """The values are the SciPy solver's."""
    solution = mmc.Model(reference_model(name)).solve()
    names = ("dN_A_s", "dN_n_s", "dN_r", "dN_f_NL", "dN_tau_NL")
    assert_allclose([solution[name] for name in names], values, rtol=MAIN)


@pytest.mark.parametrize(
    ("reheating", "efolds"), [("instant", 55.717), ({"w": 0, "T_GeV": 1e9}, 50.840)]
)
def test_reheating_places_the_pivot(reheating, efolds):
    """The values are the SciPy solver's, for g = 106.75 and T_0 = 2.7255 K."""
    model = reference_model("starobinsky") | {"pivot": {"k": 0.05}, "reheating": reheating}
    assert mmc.Model(model).solve()["N_pivot"] == pytest.approx(efolds, abs=1e-3)  # the last digit


@pytest.mark.parametrize(
    ("name", "amplitude"), [("two_quadratic", 1.768827e-9), ("curved_exp", 9.300842e-10)]
)
def test_pytransport_at_the_pivot(name, amplitude):
    """The values are from a run of PyTransport 2.0."""
    assert_allclose(mmc.Model(reference_model(name)).solve()["A_s"], amplitude, rtol=MAIN)


def test_pytransport_on_a_sphere():
    """The values are from a run of PyTransport 2.0 at a tolerance of 1e-12."""
    solution = mmc.Model(
        {
            "fields": ["a", "b"],
            "potential": AXION_QUARTIC,
            "parameters": {"g": 1e-10},
            "metric": ["9.1^2", "9.1^2 * sin(a)^2"],
            "initial": {"phi": [2, 0.499], "dphi_dN": 0},
        }
    ).solve()
    assert solution["N_total"] == pytest.approx(64.100141, abs=OTHER)
    spectra = [solution.spectrum(name, 0.002) for name in ("P_R", "P_h")]
    assert_allclose(spectra, [1.566561e-7, 2.394918e-10], rtol=MAIN)


def test_pytransport_step():
    """The model and the values are those of PyTransport 3.0's example data."""
    solution = mmc.Model(
        {
            "fields": 1,
            "potential": "step",
            "parameters": {"m2": 8.02713424e-6**2, "c": 0.0018, "phi_step": 14.84, "d": 0.022},
            "initial": {"phi": 17},
        }
    ).solve()
    values = solution.spectrum("P_R", k_leaving_at(solution, [14, 15, 16, 17]))
    # The forward solver finds these values too high, by up to 1.5e-5.
    assert_allclose(values * 1e9, [3.76584, 3.64702, 3.57326, 3.59399], rtol=MAIN + 1.5e-5)


def test_pytransport_axion_quartic(example):
    """The values are PyTransport 3.0's example data. Differences of N give f_NL = 13.12049."""
    solution = mmc.Model(example("axion_quartic")).solve()
    assert solution["N_total"] == pytest.approx(69.7467, abs=1e-4)  # the last digit given
    assert_allclose(solution.spectrum("P_R", k_leaving_at(solution, [14])), 3.93488e-9, rtol=MAIN)
    # The separate universes omit a part of the size of the slow-roll parameters.
    assert solution["f_NL"] == pytest.approx(13.1205, rel=2e-3)


def test_exact_power_law(power_law):
    """Lyth and Stewart's formula, as in the next test, with epsilon = 1/50."""
    solution = mmc.Model(power_law | {"end": {"when": "phi > 14"}, "pivot": {"N": 55}}).solve()
    assert_allclose([solution["A_s"], solution["r"]], [2.9837886e-9, 0.32], rtol=MAIN)
    indices = [solution[name] for name in ("n_s", "n_t", "alpha_s", "beta_s")]
    assert_allclose(indices, [1 - 2 / 49, -2 / 49, 0, 0], atol=MAIN)


@pytest.mark.parametrize("epsilon", [1e-4, 0.1, 0.5])
def test_power_laws_far_from_slow_roll(epsilon):
    """Lyth and Stewart, Phys. Lett. B 274 (1992) 168."""
    slope, nu = math.sqrt(2 * epsilon), 1.5 + epsilon / (1 - epsilon)
    solution = mmc.Model(
        {
            "fields": 1,
            "potential": "exponential",
            "parameters": {"V0": 1e-9, "slope": -slope},
            "initial": {"phi": 0},
            "end": {"when": "N > 80"},
        }
    ).solve()
    hubble_squared = 1e-9 * math.exp(-2 * epsilon * 25) / (3 - epsilon)
    gain = 2 ** (nu - 1.5) * math.gamma(nu) / math.gamma(1.5) * (1 - epsilon) ** (nu - 0.5)
    k = np.array([2e-4, 0.002, 0.2])
    exact = gain**2 * hubble_squared / (8 * math.pi**2 * epsilon) * (k / 0.002) ** (3 - 2 * nu)
    assert_allclose(solution.spectrum("P_R", k), exact, rtol=MAIN)
    assert_allclose(solution.spectrum("P_h", k), 16 * epsilon * exact, rtol=MAIN)


def test_massless_spectator_as_dark_matter(power_law):
    """It obeys the tensors' equation, and S = 2 delta chi / chi."""
    chi, k = 0.3, np.array([1e-4, 0.002, 1])
    solution = mmc.Model(
        power_law
        | {
            "fields": ["phi", "chi"],
            "initial": {"phi": [1, chi], "dphi_dN": [0.2, 0]},
            "cdm_isocurvature": "2 * log(chi)",
        }
    ).solve()
    assert_allclose(
        solution.spectrum("P_cdm", k), solution.spectrum("P_h", k) / (2 * chi**2), OTHER
    )
    assert_allclose(solution.spectrum("P_R_cdm", k), 0)
    ratio = 0.32 / (2 * chi**2)
    assert solution["beta_iso"] == pytest.approx(ratio / (1 + ratio), rel=OTHER)
