"""Parameters in, results out, and what becomes of bad points, without a Boltzmann code."""

import gc
import logging
import math
from pathlib import Path

import numpy as np
import pytest
from cobaya.log import LoggedError
from cobaya.model import get_model

import mmc
from tests.python.cobaya_theory.helpers import (
    A_S,
    EPSILON,
    EXPONENTIAL,
    INFLATION,
    QUADRATIC,
    TILT,
    TWO_FIELDS,
    cobaya_input,
    cobaya_model,
    derived,
    uniform,
)

# Stands for any numerical failure: the budget runs out at once.
FAILING = QUADRATIC | {"precision": {"work": 1e-6}}


def test_numbers_are_sampled_fixed_or_given_by_a_lambda():
    params = {
        "log_m2": uniform(-11, -9) | {"drop": True},
        "m2_2": "lambda log_m2: 10**log_m2",
        "m2": 3e-11,  # the whole list, which must not overwrite its element
        "phi0_1": uniform(10, 14),
        "N_pivot": 52,
        "A_s": None,
    }
    ours = derived(cobaya_model(TWO_FIELDS, params=params), log_m2=-10.0, phi0_1=13)
    expected = mmc.Model(TWO_FIELDS).solve(m2_1=3e-11, m2_2=1e-10, phi0_1=13, N_pivot=52)
    assert ours["A_s"] == pytest.approx(expected["A_s"], rel=1e-12)


def test_every_result_can_be_derived_and_is_labelled():
    source = TWO_FIELDS | {"cdm_isocurvature": "2 * log(phi_1)"}
    solution = mmc.Model(source).solve()
    names = [name for name in mmc.Model(source).observables if solution.get(name) is not None]
    assert {"f_NL", "tau_NL", "beta_iso", "cos_delta_cdm"} <= set(names)
    model = cobaya_model(source, params=dict.fromkeys(names) | {"r": {"latex": "mine"}})
    assert derived(model) == {name: solution[name] for name in names}
    labels = {name: mmc.label(name) for name in names} | {"r": "mine"}
    assert labels.items() <= model.parameterization.labels().items()
    assert {name: model.info()["params"][name]["latex"] for name in names} == labels


@pytest.mark.parametrize("pivot", [0.05, 0.002])
def test_results_at_other_k_are_derived_and_labelled(pivot):
    params = dict.fromkeys(("r_002", "amplitude", "P_far", "As"))
    source = EXPONENTIAL | {"pivot": {"k": pivot, "N": 55}}
    rename = {"r@0.002": "r_002", "A_s@10": "amplitude", "P_h@1e6": "P_far"}
    model = cobaya_model(source, params=params, requires=["n_s@1"], rename=rename)
    exact = {
        "r_002": 16 * EPSILON,
        "amplitude": A_S * (10 / pivot) ** TILT,
        "P_far": 16 * EPSILON * A_S * (1e6 / pivot) ** TILT,
        "As": A_S * (0.05 / pivot) ** TILT,  # CAMB's name, at CAMB's pivot
    }
    assert derived(model) == pytest.approx(exact, rel=1e-4)  # the promise for results
    assert model.parameterization.labels()["r_002"] == "r(0.002)"
    assert model.provider.get_param("n_s@1") == pytest.approx(1 + TILT, rel=1e-4)


def test_result_beyond_the_last_mode_is_nan_and_leaves_the_posterior_alone():
    model = cobaya_model(QUADRATIC, params={"far": None}, rename={"r@1e40": "far"})
    result = model.logposterior({})
    assert math.isfinite(result.logpost)
    assert math.isnan(result.derived[0])


def test_parameter_named_like_the_distortion_is_an_input():
    source = QUADRATIC | {"potential": "mu * phi^2 / 2", "parameters": {"mu": 1e-11}}
    model = cobaya_model(source, params={"mu": 4e-11, "A_s": None}, requires=["mu", "A_s"])
    assert derived(model)["A_s"] == mmc.Model(QUADRATIC).solve()["A_s"]


@pytest.mark.parametrize("declared", [True, False])
def test_likelihood_gets_the_bispectrum(declared):
    sides = (np.array([1e-4, 2e-4]), 0.05, 0.05)
    requires = {"primordial_bispectrum": {"f_NL": sides if declared else None}}
    model = cobaya_model(EXPONENTIAL, requires=requires)
    model.logpost({})
    # The consistency relation, within the bispectrum's tolerance.
    squeezed = model.provider.get_primordial_bispectrum("f_NL", *sides)
    np.testing.assert_allclose(squeezed, [-5 / 12 * TILT] * 2, atol=2e-6)


def test_likelihood_gets_induced_gravitational_waves():
    k = np.geomspace(1e5, 1e7, 40)
    flat = EXPONENTIAL | {"parameters": {"slope": 0.01}}
    model = cobaya_model(flat, requires={"primordial_spectrum": {"Omega_GW": k}})
    model.logpost({})
    # A flat spectrum gives 0.82224 P_R^2 (Kohri and Terada 2018); the tilt is -1e-4.
    expected = 0.82224 * (A_S * (k / 0.05) ** -1e-4) ** 2
    omega = model.provider.get_primordial_spectrum("Omega_GW", k)
    np.testing.assert_allclose(omega, expected, rtol=1e-3)


def test_each_notice_is_logged_once_and_the_search_backs_off(caplog, monkeypatch):
    searches = []
    notices = mmc.Solution.notices
    monkeypatch.setattr(mmc.Solution, "notices", lambda self: searches.append(1) or notices(self))
    model = cobaya_model(QUADRATIC, params={"m2": uniform(0, 10)}, requires=["n_s"])
    model.logpost([4e-11])
    assert "Notice" not in caplog.text
    for m2 in np.linspace(1, 2, 500):
        model.logpost([m2])
    assert caplog.text.count("Notice super_planckian") == 1
    assert "(at m2 = 1.0)" in caplog.text
    # A search costs more than a step here, so 1% of the time is far fewer than a tenth of them.
    assert len(searches) < 50


def test_local_non_gaussianity_of_the_axion_quartic_model():
    source = {
        "fields": ["a", "b"],
        "potential": "g * a^4 / 4 + 625 * g * (1 - cos(2 * pi * b)) / (4 * pi^2)",
        "parameters": {"g": 2.690422e-15},
        "initial": {"phi": [23.5, 0.499], "dphi_dN": [0, 0]},
        "pivot": {"k": 0.05, "N": 69.7467 - 14},
    }
    results = derived(cobaya_model(source, params={"f_NL": None, "tau_NL": None}))
    # PyTransport's full bispectrum, which also holds the slow-roll part that f_NL omits.
    assert results["f_NL"] == pytest.approx(13.1205, rel=2e-3)
    assert results["tau_NL"] >= (6 * results["f_NL"] / 5) ** 2


def test_likelihood_can_require_a_result_that_is_not_in_the_chain():
    info = cobaya_input(EXPONENTIAL)
    info["likelihood"] = {"tilt": {"external": lambda _self: _self.provider.get_param("n_s")}}
    info["likelihood"]["tilt"]["requires"] = ["n_s"]
    assert get_model(info).logpost({}) == pytest.approx(1 + TILT, abs=1e-4)  # 10 x the tolerance


@pytest.mark.parametrize("declared", [True, False])
@pytest.mark.parametrize("modes", [3, 300])
def test_likelihood_gets_any_spectrum_at_any_k(declared, modes):
    k = np.geomspace(1e-4, 1e15, modes)
    model = cobaya_model(
        EXPONENTIAL, requires={"primordial_spectrum": {"P_h": k if declared else None}}
    )
    model.logpost({})
    exact = 16 * EPSILON * A_S * (k / 0.05) ** TILT
    # The tolerance, in P_h and again in the P_R that normalizes it.
    np.testing.assert_allclose(model.provider.get_primordial_spectrum("P_h", k), exact, rtol=2e-5)


@pytest.mark.parametrize("declared", [True, False])
def test_mode_that_never_leaves_the_horizon_rejects_the_point(declared):
    k = [1e40]
    info = cobaya_input(
        QUADRATIC, requires={"primordial_spectrum": {"P_R": k if declared else None}}
    )
    info["likelihood"]["flat"]["external"] = lambda _self: float(
        _self.provider.get_primordial_spectrum("P_R", k)[0]
    )
    model = get_model(info)
    assert model.logpost({}) == -math.inf
    assert model.theory[INFLATION].outcomes.rejected == {"inside_horizon": 1}


def test_rejections_are_summarised_by_reason_even_with_stop_at_error(caplog):
    caplog.set_level(logging.INFO)
    params = {"phi0_1": uniform(1, 20), "m2": uniform(-1, 1)}
    with cobaya_model(QUADRATIC, params=params, stop_at_error=True) as model:
        logposts = [model.logpost(p) for p in ([5, 4e-11], [6, 4e-11], [17, -1e-11], [17, 4e-11])]
    assert np.isfinite(logposts).tolist() == [False, False, False, True]
    summary = "Points: 4. Rejected: 3 (too_few_efolds: 2, bad_potential: 1). Numerical failures: 0."
    assert summary in caplog.text


def test_numerical_failures_are_counted_apart(caplog):
    with cobaya_model(FAILING, params={"phi0_1": uniform(1, 20)}) as model:
        assert [model.logpost([phi0]) for phi0 in (17, 18)] == [-math.inf] * 2
    assert caplog.text.count("(at phi0_1 = ") == 1
    assert "Rejected: 0. Numerical failures: 2 (work_limit: 2)." in caplog.text


def test_numerical_failure_stops_the_run_on_request():
    with pytest.raises(LoggedError, match="phi0_1 = 17"):
        cobaya_model(FAILING, params={"phi0_1": 17}, stop_at_error=True).logpost({})


@pytest.mark.parametrize("value", ["np.nan", "None", "np.ones(2)", "1j"])
def test_wrong_request_stops_the_run(value):
    with pytest.raises(LoggedError, match="m2"):
        cobaya_model(QUADRATIC, params={"x": 1, "m2": f"lambda x: {value}"}).logpost({})


def test_undefined_result_is_nan_in_the_chain_but_never_in_a_likelihood(caplog):
    result = cobaya_model(QUADRATIC, params={"n_iso": None}).logposterior({})
    assert math.isfinite(result.logpost)
    assert math.isnan(result.derived[0])
    assert "Writing NaN for n_iso" in caplog.text
    with pytest.raises(LoggedError, match="n_iso"):
        cobaya_model(QUADRATIC, requires=["n_iso"]).logpost({})


def resident_kib():
    gc.collect()
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmRSS:")[1].split()[0])


def test_memory_does_not_grow_over_ten_thousand_points():
    requires = {"primordial_scalar_pk": None, "primordial_tensor_pk": None}
    params = {"phi0_1": uniform(1, 20), "n_s": None, "r": None}
    model = cobaya_model(TWO_FIELDS, params=params, requires=requires)

    def sample(points):
        for phi0 in np.linspace(5, 14, points):  # about half are rejected
            model.logposterior([phi0])

    sample(500)
    before = resident_kib()
    sample(10_000)
    outcomes = model.theory[INFLATION].outcomes
    assert 1000 < outcomes.rejected.total() < 9000
    # The allocator's own drift; a leak of 100 bytes a point would exceed it.
    assert resident_kib() - before < 1000
