"""Cobaya's commands, and chains under Open MPI."""

import os
import subprocess
import sys

import cobaya
import numpy as np
import pytest
import yaml
from cobaya.bib import bib_script
from cobaya.doc import doc_script
from cobaya.log import LoggedError
from cobaya.yaml import yaml_load_file
from getdist import loadMCSamples

import mmc
from tests.python.cobaya_theory.helpers import (
    CLASS_COSMOLOGY,
    COSMOLOGY,
    EXPONENTIAL,
    INFLATION,
    camb_block,
    uniform,
)


@pytest.mark.parametrize(
    ("name", "option", "citation"),
    [
        ("Inflation", "table_tolerance", "1410.0685"),
        ("CAMB", "extra_args", "Lewis:1999bs"),
        ("Classy", "extra_args", "Blas:2011rf"),
        ("IsocurvatureCAMB", "external_primordial_pk", "Lewis:1999bs"),
    ],
)
def test_cobaya_doc_and_bib(name, option, citation, capsys):
    doc_script([f"mmc.theory.{name}"])
    assert option in yaml.safe_load(capsys.readouterr().out)["theory"][f"mmc.theory.{name}"]
    bib_script([f"mmc.theory.{name}"])
    assert citation in capsys.readouterr().out.split("Bibtex")[1]


def write_input(folder, host, cosmology, likelihood, max_samples):
    (folder / "inputs").mkdir()
    (folder / "inputs" / "model.yaml").write_text(yaml.safe_dump(EXPONENTIAL))
    amplitude = uniform(1e-9, 3e-9) | {"ref": {"min": 2e-9, "max": 2.2e-9}, "proposal": 5e-11}
    info = {
        "theory": {INFLATION: {"model": "model.yaml"}} | host,
        "likelihood": {"data": likelihood},
        "params": cosmology | {"A_s": amplitude, "n_s": None},
        "sampler": {"mcmc": {"max_samples": max_samples, "measure_speeds": False, "seed": 1}},
        "output": "chains/run",
    }
    (folder / "inputs" / "run.yaml").write_text(yaml.safe_dump(info, sort_keys=False))
    return "inputs/run.yaml"


@pytest.fixture
def mpi_run(mpirun, tmp_path):
    """Runs `cobaya run ARGUMENT...` as two processes in tmp_path."""
    environment = os.environ | {"OMP_NUM_THREADS": "1"}
    environment.pop("COBAYA_NOMPI", None)

    def run(*arguments):
        command = [*mpirun, "-n", "2", sys.executable, "-m", "cobaya", "run", *arguments]
        result = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=900
        )
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    return run


def read_chains(folder):
    return [np.genfromtxt(folder / f"chains/run.{rank}.txt", names=True) for rank in (1, 2)]


def test_two_process_chain_with_camb_resumes(tmp_path, mpi_run):
    likelihood = {
        "external": "lambda _self: -_self.provider.get_Cl(ell_factor=True)['tt'][50] / 100",
        "requires": {"Cl": {"tt": 100}},
    }
    input_file = write_input(tmp_path, camb_block(), COSMOLOGY, likelihood, max_samples=10)
    assert mpi_run(input_file).count("Numerical failures: 0") == 2
    first = read_chains(tmp_path)

    info = yaml.safe_load((tmp_path / input_file).read_text())
    info["sampler"]["mcmc"]["max_samples"] = 20
    (tmp_path / input_file).write_text(yaml.safe_dump(info, sort_keys=False))
    mpi_run(input_file, "--resume")
    for before, after in zip(first, read_chains(tmp_path), strict=True):
        assert (len(before), len(after)) == (10, 20)
        np.testing.assert_array_equal(after[:10], before)
        # C_l is proportional to A_s, up to lensing, across the restart.
        assert np.ptp(after["chi2"] / after["A_s"]) < 1e-3 * np.mean(after["chi2"] / after["A_s"])
    samples = loadMCSamples(str(tmp_path / "chains/run"), no_cache=True)
    assert samples.paramNames.parWithName("A_s").label == mmc.label("A_s")


def test_two_processes_give_class_their_own_spectra(tmp_path, mpi_run):
    # CLASS's amplitude, as the likelihood's value, must be that of the same row of the same chain.
    likelihood = {
        "external": "lambda _self: -1e8 * _self.provider.get_CLASS_primordial()['P_scalar(k)'][0]",
        "requires": {
            "CLASS_primordial": None,
            "Pk_grid": {"z": [0, 1], "k_max": 0.01, "nonlinear": False},
        },
    }
    host = {"mmc.theory.Classy": {"extra_args": {"non_linear": None}}}
    mpi_run(write_input(tmp_path, host, CLASS_COSMOLOGY, likelihood, max_samples=3))
    rows = np.concatenate(read_chains(tmp_path))
    assert len(set(rows["A_s"])) == 6
    ratio = rows["chi2"] / rows["A_s"]
    np.testing.assert_allclose(ratio, ratio[0], rtol=1e-6)  # the chains hold eight digits


@pytest.fixture
def tilt_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    likelihood = {"external": "lambda _self: 0.0", "requires": ["r"]}
    return write_input(tmp_path, {}, {}, likelihood, max_samples=5)


def test_dry_run_records_the_version_and_the_model(tilt_run):
    cobaya.run(tilt_run, test=True)
    recorded = yaml_load_file("chains/run.updated.yaml")["theory"][INFLATION]
    assert recorded["version"] == mmc.__version__
    assert yaml.safe_load(recorded["model_text"]) == EXPONENTIAL


def test_run_resumes_from_its_prefix_or_input_but_not_with_an_edited_model(tilt_run, tmp_path):
    cobaya.run(tilt_run)
    _, sampler = cobaya.run("chains/run", override={"sampler": {"mcmc": {"max_samples": 8}}})
    assert len(sampler.samples()) == 8
    cobaya.run(tilt_run, resume=True)
    edited = EXPONENTIAL | {"parameters": {"slope": 0.1}}
    (tmp_path / "inputs" / "model.yaml").write_text(yaml.safe_dump(edited))
    with pytest.raises(LoggedError, match="not compatible"):
        cobaya.run(tilt_run, resume=True)


def test_post_processing_adds_a_result(tilt_run):
    cobaya.run(tilt_run)
    add = {"theory": {INFLATION: None}, "params": {"n_t": None}}
    _, result = cobaya.run({"output": "chains/run", "post": {"suffix": "more", "add": add}})
    chain = result.samples(combined=True)
    np.testing.assert_allclose(chain["n_t"], chain["n_s"] - 1, atol=2e-4)  # exact for a power law
