"""The hosts' grids against features: what our hosts choose, and what the plain ones are told."""

import math
import re

import camb
import numpy as np
import pytest

import mmc
from mmc.theory import _camb_needs, _class_needs
from mmc.theory._sampling import LAST_SCATTERING_DISTANCE
from tests.python.cobaya_theory.helpers import (
    CLASSY,
    COSMOLOGY,
    INFLATION,
    OUR_CAMB,
    STEP,
    WIGGLY,
    camb_block,
    class_block,
    cobaya_model,
    our_camb,
    uniform,
)

K = np.geomspace(0.002, 0.1, 500)
MATTER = {"Pk_interpolator": {"z": [0, 0.5, 1, 2], "k_max": 0.3, "nonlinear": False}}
CMB_TOO = {"unlensed_Cl": {"tt": 200}}


def transfer_squared(model, **point):
    assert math.isfinite(model.logpost(point))
    matter = model.provider.get_Pk_interpolator(nonlinear=False).P(0, K)
    return matter / mmc.Model(WIGGLY).solve(**point).table("P_R", K)


@pytest.mark.parametrize("cmb", [{}, CMB_TOO], ids=["alone", "with_cl"])
@pytest.mark.parametrize("host", [our_camb(), class_block()], ids=["camb", "class"])
def test_matter_power_is_the_transfer_function_times_the_spectrum(host, cmb, caplog):
    params = {"height": uniform(0, 0.1) | {"ref": 0.05}}
    model = cobaya_model(WIGGLY, host, params, MATTER | cmb, tensors=False)
    ratio = transfer_squared(model, height=0.05) / transfer_squared(model, height=0)
    assert np.abs(ratio - 1).max() < 1e-3  # the hosts' own accuracy; it was 14% in CLASS
    assert "to resolve the features of P(k) in the matter power spectrum" in caplog.text
    assert "aliased" not in caplog.text


def solve_alone(model, **point):
    assert model.theory[INFLATION].check_cache_and_compute(point)


def test_plain_camb_is_told_what_to_set(caplog):
    solve_alone(cobaya_model(WIGGLY, camb_block(), requires=MATTER))
    count = int(re.search(r"add `k_per_logint: (\d+)`", caplog.text)[1])
    caplog.clear()
    followed = camb_block(k_per_logint=count)
    solve_alone(cobaya_model(WIGGLY, followed, requires=MATTER))
    assert "aliased" not in caplog.text


@pytest.mark.parametrize(
    ("host", "advice"), [(our_camb(), "lSampleBoost: 50"), (class_block(), "l_logstep: 1.0001")]
)
def test_later_point_that_needs_more_is_warned_of_and_changes_nothing(host, advice, caplog):
    model = cobaya_model(STEP, host, {"c": uniform(0, 0.01) | {"ref": 0}}, {"Cl": {"tt": 600}})
    settings = dict(model.theory[next(iter(host))].extra_args)
    assert "This run takes" not in caplog.text
    for height in (1e-3, 2e-3):
        solve_alone(model, c=height)
    assert caplog.text.count("aliased") == 1
    assert advice in caplog.text
    assert model.theory[next(iter(host))].extra_args == settings


def test_every_multipole_by_linear_steps_does_not_stall_class():
    """In a closed universe, CLASS itself would round a step of 1 down to 0."""
    host = class_block(l_linstep=1, Omega_k=-0.01)
    model = cobaya_model(STEP, host, requires={"unlensed_Cl": {"tt": 30}}, tensors=False)
    assert math.isfinite(model.logpost({}))


def test_setting_given_by_hand_is_kept():
    model = cobaya_model(STEP, our_camb(lSampleBoost=1.5))
    assert model.theory[OUR_CAMB].extra_args["lSampleBoost"] == 1.5


@pytest.mark.parametrize("host", [our_camb(), class_block()], ids=["camb", "class"])
def test_every_process_takes_the_same_sampling(host, caplog):
    for _ in range(2):
        cobaya_model(STEP, host, {"c": uniform(0, 1e-3)})
    first, second = (line for line in caplog.messages if line.startswith("This run takes"))
    assert first == second


def test_oscillation_too_fast_for_the_integral_over_k(caplog):
    fast = WIGGLY | {"parameters": {"height": 0.3, "width": 0.001}}
    requires = {"unlensed_Cl": {"tt": 40}}

    def temperature(**settings):
        model = cobaya_model(fast, our_camb(**settings), requires=requires, tensors=False)
        model.logpost({})
        return model.provider.get_unlensed_Cl()["tt"][2:41]

    converged = temperature(**{"Accuracy.IntkAccuracyBoost": 12})
    assert np.abs(temperature() / converged - 1).max() < 1e-3  # CAMB's own accuracy
    assert "aliased" not in caplog.text
    assert np.abs(temperature(**{"Accuracy.IntkAccuracyBoost": 1}) / converged - 1).max() > 1e-2
    assert "aliased" in caplog.text


def widest_steps(real, imitated):
    """The real grid's steps in ln k, over the imitation's at the same k."""
    real = real[(real > imitated[0]) & (real < imitated[-2])]
    return np.diff(real) / np.interp(real[:-1], imitated[:-1], np.diff(imitated))


@pytest.mark.parametrize("boost", [1, 4])
def test_imitated_multipoles_are_cambs(boost):
    params = camb.set_params(lmax=400, lSampleBoost=boost, lens_potential_accuracy=0, **COSMOLOGY)
    params.max_eta_k = 100  # only the multipoles are wanted
    real = camb.get_transfer_functions(params).get_cmb_transfer_data().L
    imitated = _camb_needs.multipoles({"lmax": 400, "lSampleBoost": boost})
    ratios = widest_steps(np.log(real[real > 40] / LAST_SCATTERING_DISTANCE), imitated)
    # Each changes its step at about the same l.
    assert np.median(ratios) == pytest.approx(1, abs=0.15)


def test_imitated_wavenumbers_are_classs():
    model = cobaya_model(WIGGLY, class_block(k_per_decade_for_pk=10), requires=MATTER)
    model.logpost({})
    real = np.log(model.theory[CLASSY].get_Pk_grid(nonlinear=False)[0])
    imitated = _class_needs.matter_wavenumbers(model.theory[CLASSY].extra_args, 1e-3, 0.3)
    np.testing.assert_allclose(widest_steps(real, imitated), 1, atol=0.15)  # nodes fall elsewhere
