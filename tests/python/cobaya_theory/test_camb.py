"""mmc.theory.Inflation with Cobaya's CAMB."""

import math

import camb
import numpy as np
import pytest
from cobaya.model import get_model

import mmc
from tests.python.cobaya_theory.helpers import (
    CMB,
    COSMOLOGY,
    CUTOFF,
    EXPONENTIAL,
    EXPONENTIAL_AS_POWER_LAW,
    INFLATION,
    L_MAX,
    LINEAR,
    QUADRATIC,
    STEP,
    TWO_FIELDS,
    camb_block,
    cmb_error,
    cmb_spectra,
    cobaya_input,
    cobaya_model,
    derived,
    evaluations,
    our_camb,
    uniform,
)

# The model's tolerance (1e-5) plus the table's (3e-5), doubled because lensed BB is quadratic in P.
TABLE_ERROR = 1e-4


def plain_camb(initial_power, **settings):
    """CAMB's results without Cobaya or libmmc."""
    params = camb.set_params(lmax=L_MAX, WantTensors=True, **(COSMOLOGY | LINEAR | settings))
    params.set_initial_power(initial_power)
    return camb.get_results(params)


def power_law(**parameters):
    return camb.initialpower.InitialPowerLaw(**parameters)


def spectra_of(results):
    total = results.get_total_cls(L_MAX, CMB_unit="muK")
    spectra = dict(zip(("tt", "ee", "bb", "te"), total.T, strict=True))
    return spectra | {"pp": results.get_lens_potential_cls(L_MAX)[:, 0]}


@pytest.mark.parametrize("sets_its_switches", [False, True])
def test_exact_power_law_matches_cambs_own(sets_its_switches):
    model = cobaya_model(EXPONENTIAL, our_camb() if sets_its_switches else camb_block())
    accuracy = {"Accuracy.AccurateBB": sets_its_switches}
    expected = plain_camb(power_law(**EXPONENTIAL_AS_POWER_LAW), **accuracy)
    assert cmb_error(cmb_spectra(model), spectra_of(expected)) < TABLE_ERROR
    read, table = expected.get_cmb_transfer_data().q, model.provider.get_primordial_scalar_pk()
    assert table["kmin"] <= read.min() < read.max() < table["kmax"]


def test_non_linear_lensing_and_matter_power_match_cambs_own():
    requires = CMB | {"Pk_grid": {"z": [0], "k_max": 8, "nonlinear": True}}
    host = camb_block(lens_potential_accuracy=1)
    ours = cobaya_model(EXPONENTIAL, host, {"sigma8": None}, requires)
    own_settings = {"lens_potential_accuracy": 1, "Accuracy.AccurateBB": False}
    own_host = {"camb": {"extra_args": own_settings}}
    own = cobaya_model(None, own_host, EXPONENTIAL_AS_POWER_LAW | {"sigma8": None}, requires)
    assert derived(ours)["sigma8"] == pytest.approx(derived(own)["sigma8"], rel=TABLE_ERROR)
    # With r as an input Cobaya lenses by another method, so only the potential is compared.
    assert cmb_error(cmb_spectra(ours), cmb_spectra(own), ["pp"]) < TABLE_ERROR
    power, expected = (model.provider.get_Pk_grid(nonlinear=True)[2] for model in (ours, own))
    np.testing.assert_allclose(power, expected, rtol=TABLE_ERROR)
    read = own.provider.get_CAMB_transfers()[1].get_cmb_transfer_data().q
    assert read.max() < ours.provider.get_primordial_scalar_pk()["kmax"]


def test_two_fields_match_the_power_law_of_their_derived_parameters():
    names = {"A_s": "As", "n_s": "ns", "alpha_s": "nrun", "r": "r", "n_t": "nt"}
    model = cobaya_model(TWO_FIELDS, camb_block(), dict.fromkeys(names))
    values = {names[name]: value for name, value in derived(model).items()}
    expected = spectra_of(plain_camb(power_law(**values)))
    # The running of the running, which the power law lacks, is what is left.
    assert cmb_error(cmb_spectra(model), expected, ["tt"]) < 1e-3


# A step that rings, and a ripple with 7 periods per e-fold.
FEATURES = {"step": {"c": 1e-3, "ripple": 0}, "oscillation": {"c": 0, "ripple": 2e-6}}
FEATURE_PRIORS = {"c": uniform(0, 0.01), "ripple": uniform(0, 1)}


@pytest.fixture(scope="module")
def from_dense_tables():
    """Each feature's spectra at every l, with CAMB given 400 solved modes per e-fold."""
    k = np.geomspace(1e-6, 10, 6500)
    results, spectra = None, {}
    for feature, point in FEATURES.items():
        solution = mmc.Model(STEP).solve(**point)
        table = camb.initialpower.SplinedInitialPower()
        table.set_scalar_log_regular(k[0], k[-1], solution.spectrum("P_R", k))
        table.set_tensor_log_regular(k[0], k[-1], solution.spectrum("P_h", k))
        if results is None:
            results = plain_camb(table, lSampleBoost=50)
        results.power_spectra_from_transfer(table)
        spectra[feature] = spectra_of(results)
    return spectra


def test_features_match_a_dense_table(from_dense_tables, caplog):
    model = cobaya_model(STEP, camb_block(lSampleBoost=50), FEATURE_PRIORS)
    for feature, point in FEATURES.items():
        assert cmb_error(cmb_spectra(model, **point), from_dense_tables[feature]) < TABLE_ERROR
    assert "aliased" not in caplog.text


def test_our_camb_takes_the_multipoles_that_a_step_needs(from_dense_tables, caplog):
    host = our_camb(WantTensors=True)
    spectra = cmb_spectra(cobaya_model(STEP, host))
    # The two samplings differ by 1.4e-3 even without the step. The default one is 13% off.
    assert cmb_error(spectra, from_dense_tables["step"], ["tt", "te", "ee"]) < 2e-3
    assert "takes `lSampleBoost: 4`" in caplog.text
    assert "aliased" not in caplog.text


def test_aliasing_is_warned_of_once(from_dense_tables, caplog):
    model = cobaya_model(STEP, camb_block(), FEATURE_PRIORS)
    cmb_spectra(model, c=0, ripple=0)
    assert "aliased" not in caplog.text
    for feature, point in FEATURES.items():
        sparse = cmb_spectra(model, **point)
        # The warning is deserved: the error is well above CAMB's own 1e-3.
        assert cmb_error(sparse, from_dense_tables[feature], ["tt", "ee"]) > 3e-3
    assert caplog.text.count("aliased") == 1
    assert "lSampleBoost: 50" in caplog.text


@pytest.fixture(scope="module", params=["libmmc first", "camb first"])
def sampled(request):
    params = {"phi0_1": uniform(1, 20), "tau": uniform(0.01, 0.1)}
    info = cobaya_input(QUADRATIC, camb_block(), params, {"Cl": {"tt": 100}})
    if request.param == "camb first":
        info["theory"] = dict(reversed(info["theory"].items()))
    return get_model(info)


def work_for(model, **point):
    before = evaluations(model)
    logpost = model.logpost(point)
    return logpost, {name for name, count in evaluations(model).items() if count > before[name]}


def test_rejected_point_never_reaches_camb(sampled):
    assert work_for(sampled, tau=0.07, phi0_1=5) == (-math.inf, set())


def test_each_block_reuses_the_other(sampled):
    sampled.logpost({"tau": 0.05, "phi0_1": 17})
    assert work_for(sampled, tau=0.05, phi0_1=18)[1] == {INFLATION, "camb"}
    assert work_for(sampled, tau=0.06, phi0_1=18)[1] == {"camb.transfers", "camb"}
    blocks, _ = sampled.get_param_blocking_for_sampler()
    assert blocks == [["tau"], ["phi0_1"]]  # from slow to fast


def table_range(host, requires):
    model = cobaya_model(QUADRATIC, host, requires=requires)
    theory = model.theory[INFLATION]
    assert theory.check_cache_and_compute({})
    table = theory.get_primordial_scalar_pk()
    return table["kmin"], table["kmax"]


@pytest.mark.parametrize(
    ("settings", "requires", "needed"),
    [
        ({}, {"Cl": {"tt": 2500}}, 0.48),
        ({}, {"Cl": {"tt": 20000}}, 3.6),
        ({"lens_potential_accuracy": 1}, {"Cl": {"tt": 2500}}, 5.3),
        ({"lens_potential_accuracy": None}, {"Cl": {"tt": 2500, "pp": 2500}}, 5.3),
        ({"lens_potential_accuracy": 8}, {"Cl": {"tt": 2500}}, 10.2),
        ({"max_eta_k": 2e5}, {"Cl": {"tt": 2500}}, 14.2),
        ({}, {"Pk_grid": {"z": [0], "k_max": 500, "nonlinear": False}}, 525),
    ],
)
def test_table_covers_what_camb_would_silently_hold_constant(settings, requires, needed):
    k_min, k_max = table_range(camb_block(**settings), requires)
    assert k_min <= 0.1 / 14150  # over the conformal age
    assert needed < k_max < 3 * needed


def test_short_inflation_needs_only_the_modes_that_camb_reads():
    # A mode starts in its vacuum some e-folds before it leaves the horizon. This start leaves time
    # for k = 7e-6/Mpc, but not for the 1e-6/Mpc that nothing reads.
    model = mmc.Model(QUADRATIC)

    def has_vacuum(phi0, k):
        try:
            return model.solve(phi0_1=phi0).spectrum("P_R", k) > 0
        except mmc.Rejected:
            return False

    phi0 = next(phi0 for phi0 in np.arange(14, 17, 0.05) if has_vacuum(phi0, 7e-6))
    assert not has_vacuum(phi0, 1e-6)
    params = {"phi0_1": uniform(1, 20)}
    short = cobaya_model(QUADRATIC, camb_block(), params)
    # Both are on the attractor by the time those modes leave the horizon.
    assert cmb_error(cmb_spectra(short, phi0_1=phi0), cmb_spectra(short, phi0_1=19)) < TABLE_ERROR
    assert short.logpost([phi0 - 0.2]) == -math.inf
    assert short.theory[INFLATION].outcomes.rejected == {"no_vacuum": 1}
    assert math.isfinite(cobaya_model(QUADRATIC, params=params, k_min=1e-4).logpost([phi0 - 0.2]))


def test_amplitude_that_camb_cannot_lens_is_counted_and_spoils_no_later_point(caplog):
    model = cobaya_model(QUADRATIC, camb_block(), {"m2": uniform(0, 1e-8)}, {"Cl": {"tt": 100}})
    before = cmb_spectra(model, m2=4e-11)["tt"]
    assert model.logpost([4e-9]) == -math.inf
    assert model.theory[INFLATION].outcomes.rejected == {"amplitude": 1}
    assert "camb refuses a spectrum whose amplitude" in caplog.text
    model.logposterior([4e-11], cached=False)
    np.testing.assert_allclose(model.provider.get_Cl(ell_factor=True)["tt"], before, rtol=1e-12)


def test_cutoff_spectrum_with_non_linear_lensing():
    host = camb_block(lens_potential_accuracy=1, WantTensors=False)
    model = cobaya_model(CUTOFF, host, requires={"Cl": {"tt": 100}}, tensors=False)
    assert math.isfinite(model.logpost({}))
    table = model.provider.get_primordial_scalar_pk()
    assert model.provider.get_CAMB_transfers()[1].get_cmb_transfer_data().q.max() < table["kmax"]
    k = np.geomspace(table["kmin"], table["kmax"], len(table["Pk"]))
    rows = np.searchsorted(k, [1e-4, 0.01, 0.3, 1, 5])
    solution = mmc.Model(CUTOFF).solve()
    error = table["Pk"][rows] / solution.spectrum("P_R", k[rows]) - 1
    # The tolerance where the CMB sees the ringing; beyond, the ringing's own height.
    heights = [
        np.ptp(np.log(solution.spectrum("P_R", x * np.linspace(0.95, 1, 99)))) for x in (1, 5)
    ]
    assert np.all(np.abs(error) < [2e-5, 2e-5, 2e-5, *heights])


@pytest.mark.parametrize("host", [camb_block(), our_camb()], ids=["camb", "ours"])
def test_likelihood_one_then_add_requirements(host):
    info = cobaya_input(EXPONENTIAL, host) | {"likelihood": {"one": None}}
    model = get_model(info)
    model.add_requirements({"Cl": {"tt": 100}})
    assert "primordial_tensor_pk" in model.provider.requirement_providers
    # The Sachs-Wolfe plateau is near 1000 muK^2, and r = 0.18 adds a tenth.
    assert 850 < cmb_spectra(model)["tt"][10] < 1000
