"""mmc.theory.Classy with the real CLASS."""

import math
import shlex
import tempfile

import classy
import numpy as np
import pytest
import yaml
from cobaya.log import LoggedError

import mmc
from tests.python.cobaya_theory.helpers import (
    A_S,
    CLASSY,
    CMB,
    CUTOFF,
    EPSILON,
    EXPONENTIAL,
    EXPONENTIAL_AS_POWER_LAW,
    TILT,
    class_block,
    cmb_error,
    cmb_spectra,
    cobaya_model,
    uniform,
)

LINEAR_POWER = {"Pk_grid": {"z": [0, 1], "k_max": 0.1, "nonlinear": False}}


def test_exact_power_law_matches_classs_own_with_hmcode():
    ours = cobaya_model(EXPONENTIAL, {CLASSY: None}, requires=CMB)
    own = cobaya_model(None, {"classy": None}, EXPONENTIAL_AS_POWER_LAW | {"ntrun": 0}, CMB)
    # The model's tolerance plus the table's, doubled because lensed BB is quadratic in P.
    assert cmb_error(cmb_spectra(ours), cmb_spectra(own)) < 1e-4


def test_class_reads_the_table_of_mmc_run(mmc_command, tmp_path):
    (tmp_path / "model.yaml").write_text(yaml.safe_dump(EXPONENTIAL))
    mmc_command("run", "model.yaml", "-o", "table.dat", "--format", "class")
    cosmology = classy.Class()
    command = f"cat {shlex.quote(str(tmp_path / 'table.dat'))}"
    cosmology.set(output="tCl", l_max_scalars=50, l_max_tensors=50, modes="s,t")
    cosmology.set(Pk_ini_type="external_Pk", command=command)
    cosmology.compute(["primordial"])
    seen = cosmology.get_primordial()
    exact = A_S * (seen["k [1/Mpc]"] / 0.05) ** TILT
    # The tolerance, in each spectrum and again in the P_R that normalizes it.
    np.testing.assert_allclose(seen["P_scalar(k)"], exact, rtol=2e-5)
    np.testing.assert_allclose(seen["P_tensor(k)"], 16 * EPSILON * exact, rtol=2e-5)


def test_spectra_are_never_stale_and_the_path_stays_text(tmp_path, monkeypatch):
    folder = tmp_path / 'it\'s a "dir"; $(touch ran) `touch ran` φ #1'
    folder.mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    requires = LINEAR_POWER | {"CLASS_primordial": None}
    with cobaya_model(EXPONENTIAL, class_block(), {"A_s": uniform(0, 1)}, requires) as model:
        for amplitude in (A_S, 2 * A_S):
            assert math.isfinite(model.logpost([amplitude]))
            seen = model.provider.get_CLASS_primordial()
            k = seen["k [1/Mpc]"]
            exact = amplitude * (np.maximum(k, 7e-6) / 0.05) ** TILT
            np.testing.assert_allclose(seen["P_scalar(k)"], exact, rtol=2e-5)  # 2 x tolerance
        assert len(list(folder.iterdir())) == 1
    assert list(tmp_path.rglob("*")) == [folder]


def test_each_instance_has_its_own_file(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with cobaya_model(EXPONENTIAL, class_block()), cobaya_model(EXPONENTIAL, class_block()):
        assert len(list(tmp_path.iterdir())) == 2


def test_path_too_long_for_class(tmp_path, monkeypatch):
    folder = tmp_path.joinpath(*["x" * 200] * 5)
    folder.mkdir(parents=True)
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    with pytest.raises(LoggedError, match="TMPDIR"):
        cobaya_model(EXPONENTIAL, class_block())


def test_misspelt_setting_stops_the_run():
    model = cobaya_model(EXPONENTIAL, class_block(N_urr=3), requires=LINEAR_POWER)
    with pytest.raises(LoggedError, match="N_urr"):
        model.logpost({})


def test_product_that_class_refuses_stops_the_run():
    requires = {"Hubble": {"z": [-0.5]}}
    with pytest.raises(LoggedError, match="CLASS refuses"):
        cobaya_model(EXPONENTIAL, class_block(), {"n_s": None}, requires).logpost({})


def test_unreadable_table_stops_the_run(monkeypatch):
    model = cobaya_model(EXPONENTIAL, class_block(), requires=LINEAR_POWER)
    monkeypatch.setenv("PATH", "")  # CLASS's shell finds no `cat`
    with pytest.raises(LoggedError, match="cannot use the spectra"):
        model.logpost({})


def test_background_alone_needs_no_spectra():
    model = cobaya_model(EXPONENTIAL, class_block(), requires={"Hubble": {"z": [0]}})
    model.logpost({})
    assert model.provider.get_Hubble(0) == pytest.approx(67.4)
    assert model.info()["theory"][CLASSY]["version"] == classy.__version__


def test_tensors_follow_the_inflation_model():
    model = cobaya_model(EXPONENTIAL, class_block(), tensors=False)
    assert "primordial_tensor_pk" not in model.provider.requirement_providers


def test_ringing_is_not_followed_out_to_the_end_of_hmcodes_integrals():
    # Following it to 2e6/Mpc would take millions of modes.
    requires = {
        "Pk_grid": {"z": [0, 1], "k_max": 0.01, "nonlinear": True},
        "CLASS_primordial": None,
    }
    coarse = class_block(non_linear="hmcode", k_per_decade_for_pk=10)
    model = cobaya_model(CUTOFF, coarse, requires=requires)
    assert math.isfinite(model.logpost({}))
    seen = model.provider.get_CLASS_primordial()
    k = seen["k [1/Mpc]"]
    assert k[-1] > 1e6
    for row in np.searchsorted(k, [0.01, 2, 1e5]):  # CLASS hands back the rows that it read
        solved = mmc.Model(CUTOFF).solve().spectrum("P_R", k[row])
        # Beyond k = 0.4/Mpc the ringing, 1% of P there, is interpolated over.
        assert seen["P_scalar(k)"][row] == pytest.approx(solved, rel=1e-2 if k[row] > 1 else 2e-5)
