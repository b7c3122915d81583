"""Fixtures that the Python tests share."""

import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def approx_without_a_hidden_floor(monkeypatch):
    """pytest.approx forgives any difference below 1e-12, which is more than many spectra are."""
    plain = pytest.approx

    def approx(expected, rel=None, abs=None, **options):  # noqa: A002
        if abs is None:
            rel, abs = rel or 1e-6, 0  # noqa: A001
        return plain(expected, rel, abs, **options)

    monkeypatch.setattr(pytest, "approx", approx)


@pytest.fixture(scope="session")
def repository():
    """The top of the checkout."""
    return Path(__file__).resolve().parents[2]


@pytest.fixture
def mmc_command(tmp_path):
    """Runs `mmc ARGUMENT...` as a process in tmp_path, and checks its exit code."""

    def run(*arguments, status=0, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "cwd": tmp_path} | options
        command = [sys.executable, "-m", "mmc", *map(str, arguments)]
        done = subprocess.run(command, encoding="utf-8", timeout=300, **options)
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done

    return run


@pytest.fixture
def mpirun(monkeypatch):
    """Open MPI's launcher, for processes on this machine that talk through shared memory."""
    settings = {
        "pml": "ob1",
        "btl": "self,vader",
        "oob_tcp_if_include": "127.0.0.0/8",
        "mpi_yield_when_idle": "1",
    }
    for name, value in settings.items():
        monkeypatch.setenv(f"OMPI_MCA_{name}", value)
    return ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none"]


@pytest.fixture
def two_fields():
    """A model whose results are known from independent solvers, as a dict."""
    return {
        "fields": ["a", "b"],
        "potential": "sum(m2 * phi^2 / 2)",
        "parameters": {"m2": [1.9952623149688827e-12, 1e-10]},
        "initial": {"phi": [12, 12]},
        "output": {"k": [1e-4, 0.002, 0.05]},
    }


@pytest.fixture
def power_law():
    """Exact power-law inflation, with epsilon = 0.02, n_s = 1 - 2/49 and r = 0.32, as a dict."""
    return {
        "fields": ["phi"],
        "potential": "V0 * exp(-0.2 * (phi - 1))",
        "parameters": {"V0": 2.118e-8},
        "initial": {"phi": [1], "dphi_dN": [0.2]},
        "end": {"when": "phi > 16"},
        "pivot": {"k": 0.002, "N": 65},
        "output": {"k": [1e-4, 0.002, 0.05]},
    }


@pytest.fixture
def hidden_isocurvature():
    """A steep valley that lies along no axis, where P_nad decays below rounding, as a dict."""
    return {
        "fields": ["a", "b"],
        "potential": "m2 * (0.8 * a + 0.6 * b)^2 / 2 + M2 * (0.8 * b - 0.6 * a)^2 / 2",
        "parameters": {"m2": 4e-11, "M2": 1e-8},
        "initial": {"phi": [13.6, 10.2]},
        "output": {"k": [0.002, 0.05]},
    }
