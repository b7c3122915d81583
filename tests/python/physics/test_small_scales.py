"""The signals of a peak, on solved models. tests/cpp/signals has the closed forms."""

import math
import shutil
import subprocess
import sys

import numpy as np
import pytest
from cobaya.model import get_model
from scipy.integrate import simpson

import mmc
from mmc.plot._small_scales import small_scales
from validation import plain_waves
from validation.benchmark.induced_waves import INFLECTION

ACCURACY = 1e-4  # as the manual promises
# A turn of 3.5 radians in a quarter of an e-fold, which makes P_R oscillate.
SHARP_TURN = """
fields: [phi, s]
potential: 1e-10 * (1 + A * phi + s * curvature * A^2 / 3 / (1 + A * phi))
definitions: {curvature: 14 / A * exp(-pi * (phi / (0.25 * A))^2)}
metric: [exp(2 * curvature * s), 1]
parameters: {A: 0.02}
initial: {phi: [0.6, 0], dphi_dN: [-0.02, 0]}
end: {when: N > 60}
pivot: {k: 0.05, N: 50}
"""


@pytest.fixture(scope="module")
def examples(repository):
    return repository / "docs/examples/small-scales"


@pytest.fixture(scope="module")
def inflection():
    return mmc.Model(INFLECTION).solve()


def test_waves_of_an_inflection_point(inflection):
    # From an independent mode solver and quadrature.
    waves = inflection.spectrum("Omega_GW", [1e12, 1e13])
    assert waves == pytest.approx([1.11864e-6, 1.98303e-6], rel=ACCURACY, abs=0)


def test_waves_today_by_frequency(inflection):
    # Above the electroweak scale, about 0.39 of today's radiation, 4.18e-5.
    today = inflection.spectrum("Omega_GW_h2", hertz=1.5463e-3)
    assert today == pytest.approx(1.11864e-6 * 0.39 * 4.18e-5, rel=0.02, abs=0)


def test_waves_of_an_oscillating_peak():
    solution = mmc.Model.from_yaml(SHARP_TURN).solve()
    peak = solution["k_peak"]
    power = plain_waves.splined_power(solution, peak * np.geomspace(1e-3, 300, 1500))
    k = peak * np.array([0.05, 0.7, 1.15, 3])
    expected = [plain_waves.omega(power, one, 300 * peak, 0.03) for one in k]
    assert solution.spectrum("Omega_GW", k) == pytest.approx(expected, rel=ACCURACY, abs=0)


def test_dip_that_loses_its_digits_does_not_stop_the_waves():
    # P_R falls by ten orders of magnitude at 2.2e9/Mpc, where a mode cannot meet the tolerance.
    solution = mmc.Model(
        {
            "fields": ["phi"],
            "potential": "2.1e-10 * (0.16401 + 0.3 * t - 1.426 * t^2 + 2.20313 * t^3)^2",
            "definitions": {"t": "tanh(phi / sqrt(6))"},
            "initial": {"phi": 7.4},
            "end": {"last": True},
            "pivot": {"k": 0.05, "N": 50},
        }
    ).solve()
    power = plain_waves.splined_power(solution, np.geomspace(1e7, 3e15, 500))
    expected = plain_waves.omega(power, 2e9, 3e15, 0.05)
    assert solution.spectrum("Omega_GW", 2e9) == pytest.approx(expected, rel=ACCURACY, abs=0)


@pytest.mark.parametrize("place", [0.3, 0.336])
def test_narrow_resonance_is_found(place):
    # A burst of 1000 radians per e-fold, for 0.02 e-folds, resonates with k = 500 aH. The second
    # place puts a border of the table's panels between the burst's scale and the resonance.
    solution = mmc.Model(
        {
            "fields": ["phi"],
            "potential": "1e-10 * (1 + phi / 50 + 3e-6 * burst)",
            "definitions": {"burst": "exp(-(phi - p)^2 / 3.2e-7) * cos(phi / 2e-5)"},
            "parameters": {"p": place},
            "initial": {"phi": 1.2},
            "end": {"when": "phi < 0"},
            "pivot": {"k": 0.05, "N": 50},
        }
    ).solve()
    k = 25 * math.exp(50 - 50 * place - place**2 / 2) * np.geomspace(0.9, 1.1, 41)
    power = solution.spectrum("P_R", k)
    assert power.max() > 1.5 * solution["A_s"]
    assert solution["k_peak"] == pytest.approx(k[power.argmax()], rel=0.05)
    assert solution["P_R_peak"] >= power.max() * (1 - ACCURACY)
    at_peak = solution.spectrum("P_R", solution["k_peak"])
    assert solution["P_R_peak"] == pytest.approx(at_peak, rel=ACCURACY, abs=0)


def test_distortion_of_a_peak_in_its_window(examples):
    solution = mmc.Model(examples / "bump.yaml").solve(N_pivot=47)
    k = np.geomspace(1, 3e5, 801)
    window = 2.2 * (np.exp(-k / 5400) - np.exp(-((k / 31.6) ** 2)))
    expected = simpson(solution.spectrum("P_R", k) * window, x=np.log(k))
    assert expected > 1e-4
    assert solution["mu"] == pytest.approx(expected, rel=ACCURACY)


def test_modes_that_enter_during_reheating_are_refused():
    # Radiation begins at about 2e7/Mpc for each GeV.
    solution = mmc.Model(
        {
            "fields": 1,
            "potential": "2e-11 * phi^2",
            "initial": {"phi": 17},
            "reheating": {"w": 0, "T_GeV": 1e3},
        }
    ).solve()
    assert solution.spectrum("Omega_GW", 1e7) > 0
    with pytest.raises(mmc.Undefined, match="before the radiation era"):
        solution.spectrum("Omega_GW", 1e10)


def test_plot_leaves_out_what_is_undefined(examples):
    upper, lower = small_scales(mmc.Model(examples / "bump.yaml"), points=60).axes
    k, power = upper.lines[0].get_data()
    hertz, waves = lower.lines[0].get_data()
    assert k[-1] > 1e20
    assert np.isfinite(power).all()
    assert np.isnan(waves[[0, -1]]).all()
    assert 1e-9 < hertz[np.nanargmax(waves)] < 1e-7


def test_tuning_example(examples):
    command = [sys.executable, "tune.py"]
    printed = subprocess.run(command, cwd=examples, check=True, capture_output=True, text=True)
    height = float(printed.stdout.split()[2].rstrip(","))
    peak = mmc.Model(examples / "bump.yaml").solve(height=height)["P_R_peak"]
    assert peak == pytest.approx(0.01, rel=1e-3)  # the height is printed to eight places


def test_pulsar_timing_example_prefers_its_truth(examples, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(examples, tmp_path / "example"))
    model = get_model("pulsar_timing.yaml")
    truth = {"logA": math.log(21), "height": 1.0267, "N_pivot": 53.5}
    likes, derived = model.loglikes(truth, as_dict=True)
    # The mock data are rounded to 0.01.
    assert -0.01 < likes["pulsar_timing.FreeSpectrum"] <= 0
    assert likes["tilt"] == pytest.approx(-0.5 * ((derived["n_s"] - 0.9649) / 0.0042) ** 2)
    assert derived["P_R_peak"] > 0.01
    for change in ({"height": 1.0266}, {"N_pivot": 55}):
        assert model.loglike(truth | change, return_derived=False) < -10
