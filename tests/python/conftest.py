"""Fixtures that the Python tests share."""

import subprocess
import sys
from pathlib import Path

import pytest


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
