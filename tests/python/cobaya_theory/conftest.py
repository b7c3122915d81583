"""Keeps Cobaya's changes to the process away from other tests."""

import logging

import pytest
from cobaya import mpi

# A process that has joined MPI cannot start mpirun.
mpi.set_mpi_disabled()


@pytest.fixture(autouse=True)
def _remove_cobayas_log_handlers():
    yield
    for handler in list(logging.root.handlers):
        if type(handler) is logging.StreamHandler:
            logging.root.removeHandler(handler)
