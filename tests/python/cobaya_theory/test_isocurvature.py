"""mmc.theory.IsocurvatureCAMB against single runs of CAMB, and against CLASS's ad + cdi."""

import math

import numpy as np
import pytest
from cobaya.log import LoggedError
from cobaya.model import get_model
from cobaya.theory import Theory

from tests.python.cobaya_theory.helpers import (
    A_S,
    CMB,
    EPSILON,
    EXPONENTIAL,
    EXPONENTIAL_AS_POWER_LAW,
    INFLATION,
    L_MAX,
    LINEAR,
    SPECTATOR,
    TILT,
    camb_block,
    cmb_error,
    cmb_spectra,
    cobaya_input,
    cobaya_model,
    derived,
    evaluations,
    uniform,
)

HOST = "mmc.theory.IsocurvatureCAMB"
ALL_CMB = CMB | {"unlensed_Cl": {"tt": L_MAX}, "lensed_scal_Cl": {"tt": L_MAX}}
POWER_LAW = {"As": A_S, "ns": 1 + TILT}
# CAMB integrates each mixture with its own adaptive steps. By default that leaves 7e-4 in TT near
# l = 30, which would hide smaller faults; this brings it to 1e-5. At our low l_max, both codes need
# more than their default range of k to agree.
PRECISE = {"Accuracy.IntTolBoost": 4, "max_eta_k": 4000}


def host_block(**extra_args):
    return {HOST: {"extra_args": LINEAR | extra_args}}


class PowerLaws(Theory):
    """P_cdm/P_R = fraction^2 at the pivot, with its own tilt and a constant correlation."""

    def get_can_support_params(self):
        return ["fraction", "correlation", "extra_tilt"]

    def calculate(self, state, want_derived=True, *, fraction, correlation, extra_tilt):
        k = np.geomspace(1e-6, 100, 200)
        scalar = A_S * (k / 0.05) ** TILT
        ratio = fraction * (k / 0.05) ** (extra_tilt / 2)
        state["scalar"] = {"kmin": k[0], "kmax": k[-1], "Pk": scalar}
        state["cdm"] = {"Pk": scalar * ratio**2, "Pk_cross": scalar * ratio * correlation}

    def get_primordial_scalar_pk(self):
        return self.current_state["scalar"]

    def get_primordial_cdm_pk(self):
        return self.current_state["scalar"] | self.current_state["cdm"]


@pytest.fixture(scope="module")
def mixed():
    params = dict.fromkeys(("fraction", "correlation", "extra_tilt"), uniform(-2, 2))
    info = cobaya_input(None, host_block(**PRECISE), params, ALL_CMB)
    info["theory"]["power_laws"] = PowerLaws
    return get_model(info)


@pytest.mark.parametrize("sign", [1, -1])
def test_full_correlation_is_a_single_camb_run(mixed, sign):
    mode = {
        "scalar_initial_condition": "initial_vector",
        "InitialConditionVector": [-1, 0.4 * sign, 0, 0, 0],
    }
    host = {"camb": {"extra_args": LINEAR | PRECISE | mode}}
    single = cobaya_model(None, host, POWER_LAW, ALL_CMB)
    ours = cmb_spectra(mixed, fraction=0.4, correlation=sign, extra_tilt=0)
    assert cmb_error(ours, cmb_spectra(single)) < 3e-5
    for getter in ("get_unlensed_Cl", "get_lensed_scal_Cl"):
        spectra = (getattr(model.provider, getter)() for model in (mixed, single))
        assert cmb_error(*spectra, ["tt", "te", "ee"]) < 3e-5


def test_positive_correlation_adds_power_at_low_l(mixed):
    # On large scales dT/T = -(zeta + 2 (Omega_cdm/Omega_m) S)/5.
    positive, negative = (
        cmb_spectra(mixed, fraction=0.4, correlation=sign, extra_tilt=0)["tt"][10]
        for sign in (1, -1)
    )
    assert positive > 4 * negative


def unlensed(model, **point):
    assert math.isfinite(model.logposterior(point).logpost)
    spectra = model.provider.get_unlensed_Cl(ell_factor=True)
    return {name: values[: L_MAX + 1] for name, values in spectra.items()}


def class_spectra(**modes):
    # At its default starting time, CLASS's CDM mode is 1% off in TT and 4% in EE at l < 15.
    settings = {"non_linear": None, "start_small_k_at_tau_c_over_tau_h": 2e-4} | modes
    settings["k_max_tau0_over_l_max"] = PRECISE["max_eta_k"] / L_MAX
    requires = {"unlensed_Cl": dict.fromkeys(("tt", "te", "ee"), L_MAX)}
    return unlensed(cobaya_model(None, {"classy": {"extra_args": settings}}, POWER_LAW, requires))


def test_partial_correlation_matches_class(mixed):
    adiabatic = class_spectra()
    # CLASS correlates S with a curvature perturbation of the other sign.
    both = class_spectra(ic="ad,cdi", f_cdi=0.5, n_cdi=1 + TILT + 0.1, c_ad_cdi=-0.6)
    without = unlensed(mixed, fraction=0, correlation=0, extra_tilt=0)
    ours = unlensed(mixed, fraction=0.5, correlation=0.6, extra_tilt=0.1)
    for name in ("tt", "te", "ee"):
        # The two codes' disagreement without isocurvature, with room for its change of shape.
        assert cmb_error(ours, both, [name]) < 1.5 * cmb_error(without, adiabatic, [name])
    # That disagreement, 2% in EE where reionization's bump ends, cancels in what the mode adds.
    moved = {name: ours[name] - without[name] + adiabatic[name] for name in ("tt", "te", "ee")}
    assert cmb_error(moved, both, list(moved)) < 5e-3
    assert cmb_error(without, both, ["tt"]) > 0.4


@pytest.fixture(scope="module")
def spectator():
    params = {"weight": uniform(0, 10), "beta_iso": None, "cos_delta_cdm": None}
    return cobaya_model(SPECTATOR, host_block(WantTensors=True), params)


def test_zero_isocurvature_is_plain_camb(spectator):
    plain = cmb_spectra(cobaya_model(EXPONENTIAL, camb_block()))
    # The two models are solved separately, each to 1e-5.
    assert cmb_error(cmb_spectra(spectator, weight=0), plain) < 4e-5


def test_spectator_adds_its_exact_spectrum_and_reuses_transfer_functions(spectator, mixed):
    fraction = 3 * math.sqrt(EXPONENTIAL_AS_POWER_LAW["r"] / 8)
    change = cmb_spectra(spectator, weight=3)["tt"] - cmb_spectra(spectator, weight=0)["tt"]
    with_cdm, without = (
        cmb_spectra(mixed, fraction=value, correlation=0, extra_tilt=0)["tt"]
        for value in (fraction, 0)
    )
    # CAMB's default steps, against PRECISE.
    np.testing.assert_allclose(change[2:200], (with_cdm - without)[2:200], rtol=2e-3)
    results = derived(spectator, weight=3)
    assert results["beta_iso"] == pytest.approx(18 * EPSILON / (1 + 18 * EPSILON), rel=1e-4)
    assert results["cos_delta_cdm"] == pytest.approx(0, abs=1e-4)
    assert evaluations(spectator)["camb.transfers"] == 1
    assert evaluations(spectator)[INFLATION] > 1


def test_non_linear_lensing_of_the_adiabatic_mode_is_kept(spectator):
    settings = {"lens_potential_accuracy": 1, "WantTensors": True}
    model = cobaya_model(SPECTATOR, host_block(**settings), {"weight": uniform(0, 10)})
    plain = cmb_spectra(cobaya_model(EXPONENTIAL, camb_block(**settings)))
    without = cmb_spectra(model, weight=0)
    assert cmb_error(without, plain) < 4e-5  # two solutions, as above
    change = cmb_spectra(model, weight=3)["tt"] - without["tt"]
    linear = cmb_spectra(spectator, weight=3)["tt"] - cmb_spectra(spectator, weight=0)["tt"]
    # The settings change CAMB's sampling in k, which is good to 1e-3.
    np.testing.assert_allclose(change[2:100], linear[2:100], rtol=2e-3)


@pytest.mark.parametrize(
    ("host", "warned"),
    [
        (camb_block(), True),
        ({"mmc.theory.Classy": None}, True),
        (host_block(WantTensors=True), False),
    ],
)
def test_dropping_declared_isocurvature_is_warned_of(host, warned, caplog):
    cobaya_model(SPECTATOR, host)
    assert ("adiabatic mode only" in caplog.text) == warned


def test_matter_power_is_refused():
    with pytest.raises(LoggedError, match="would leave out the isocurvature"):
        cobaya_model(SPECTATOR, host_block(), requires={"Pk_interpolator": {"z": [0], "k_max": 1}})


@pytest.mark.parametrize("requires", [["sigma8"], {"Cl": {"tt": 50}}], ids=["alone", "with_cl"])
def test_sigma8_of_full_correlation_is_that_of_a_single_camb_run(requires):
    params = {"fraction": 2, "correlation": -1, "extra_tilt": 0, "sigma8": None}
    info = cobaya_input(None, host_block(), params, requires)
    info["theory"]["power_laws"] = PowerLaws

    def single_run(cdm):
        mode = {"scalar_initial_condition": "initial_vector"}
        mode["InitialConditionVector"] = [-1, cdm, 0, 0, 0]
        host = {"camb": {"extra_args": LINEAR | mode}}
        return derived(cobaya_model(None, host, POWER_LAW | {"sigma8": None}, requires))["sigma8"]

    expected = single_run(-2)
    assert abs(expected / 0.82 - 1) > 0.03  # the adiabatic value
    # Each mixture has its own time steps, which are good to 1e-4.
    assert derived(get_model(info))["sigma8"] == pytest.approx(expected, rel=2e-4)


def test_isocurvature_too_large_to_lens_is_rejected_and_counted():
    params = {"weight": uniform(0, 1e4)}
    model = cobaya_model(SPECTATOR, host_block(), params, {"Cl": {"tt": 100}}, tensors=False)
    before = cmb_spectra(model, weight=1)["tt"]
    assert model.logpost([3000]) == -math.inf
    assert model.theory[INFLATION].outcomes.rejected == {"amplitude": 1}
    model.logposterior([1], cached=False)
    np.testing.assert_allclose(model.provider.get_Cl(ell_factor=True)["tt"], before, rtol=1e-12)
