"""The manual's Cobaya examples."""

import math
import runpy
import shutil

import cobaya
import numpy as np
import pytest
from cobaya.component import get_component_class
from cobaya.likelihoods.base_classes import PlanckPlikLite
from cobaya.yaml import yaml_load_file

import mmc
from tests.python.cobaya_theory.helpers import (
    CLASS_COSMOLOGY,
    EXAMPLES,
    EXPONENTIAL,
    cobaya_input,
    derived,
    uniform,
)


@pytest.fixture(autouse=True)
def in_a_copy_of_the_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(EXAMPLES, tmp_path / "examples"))


def sample_mock(input_file, max_samples):
    runpy.run_path("mock_cmb.py")["make_data"](input_file)
    short = {"sampler": {"mcmc": {"max_samples": max_samples, "measure_speeds": False}}}
    info, sampler = cobaya.run(input_file, override=short)
    return sampler.samples(skip_samples=0.2), info["likelihood"]["mock_cmb.MockCMB"]["truth"]


def test_two_field_example_recovers_its_inputs():
    chain, truth = sample_mock("two_field.yaml", max_samples=120)
    # The priors' standard deviations are 0.09 and 2.3.
    for index, (name, widest) in enumerate({"logA": 0.003, "phi0_1": 0.8}.items()):
        sigma = math.sqrt(chain.cov()[index, index])
        # The data hold no noise, so only the short chain moves the mean: by about sigma/4.
        assert abs(chain.mean()[index] - truth[name]) < sigma < widest


def test_axion_example_bounds_beta_iso():
    chain, _ = sample_mock("axion.yaml", max_samples=15)
    # The prior reaches 0.25. Planck's limit is 0.038, and the mock is about as sensitive.
    assert 0 < chain["beta_iso"].max() < 0.06
    # A massless spectator with F = 2 log(chi) has P_cdm = P_h/(2 chi^2).
    ratio = chain["r"] * chain["inverse_chi2"] / 2
    np.testing.assert_allclose(chain["beta_iso"], ratio / (1 + ratio), rtol=1e-4)  # its tolerance


def flat_likelihood(requires):
    return cobaya_input(None, requires=requires)["likelihood"]


def test_planck_input_without_its_data():
    info = yaml_load_file("planck.yaml")
    assert issubclass(get_component_class(*info["likelihood"]), PlanckPlikLite)
    info["likelihood"] = flat_likelihood({"Cl": {"tt": 100}})
    results = derived(cobaya.get_model(info), logA=3.045, logT=12, tau=0.0544)
    efolds = results["N_pivot"]
    assert 45 < efolds < 56
    # Starobinsky inflation at leading order in 1/N; the next order is 3 ln(N)/N of that.
    assert 1 - results["n_s"] == pytest.approx(2 / efolds, rel=0.1)
    assert results["r"] == pytest.approx(12 / efolds**2, rel=0.25)


def test_class_input():
    info = yaml_load_file("classy.yaml") | {"params": CLASS_COSMOLOGY}
    model = cobaya.get_model(info | {"likelihood": flat_likelihood({"Cl": {"tt": 100}})})
    assert "primordial_tensor_pk" in model.provider.requirement_providers


def test_small_scale_likelihood():
    info = cobaya_input(EXPONENTIAL, params={"A_s": uniform(0, 1)})
    info["likelihood"] = {"small_scales.SmallScaleBound": {"python_path": ".", "limit": 2e-9}}
    model = cobaya.get_model(info)
    # P_R falls with k, and is 0.72 A_s at k = 1e5/Mpc.
    assert [model.logpost([amplitude]) for amplitude in (2.7e-9, 2.9e-9)] == [0, -math.inf]


def test_planck_constraints_on_the_templates(monkeypatch):
    monkeypatch.chdir(EXAMPLES.parent / "bispectrum")
    model = cobaya.get_model(yaml_load_file("planck_f_nl.yaml") | {"output": None})
    solution = mmc.Model("../physics/axion_quartic.yaml").solve(phi0_2=0.499)
    planck = {"f_NL_local": (-0.9, 5.1), "f_NL_equil": (-26, 47), "f_NL_ortho": (-38, 24)}
    expected = [-0.5 * ((solution[n] - mean) / sigma) ** 2 for n, (mean, sigma) in planck.items()]
    np.testing.assert_allclose(model.logposterior([0.499]).loglikes, expected, rtol=1e-12)


def test_curvaton_example_finds_plancks_amplitude(monkeypatch):
    monkeypatch.chdir(EXAMPLES)
    short = {"max_samples": 100, "measure_speeds": False, "seed": 1}
    _, sampler = cobaya.run("curvaton.yaml", output=False, override={"sampler": {"mcmc": short}})
    chain = sampler.samples(skip_samples=0.3)
    assert chain["chi2__amplitude"].max() < 16  # four standard deviations
    assert chain["T_reh_GeV"].min() > 1e-3
