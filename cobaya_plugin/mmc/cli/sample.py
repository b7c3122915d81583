"""mmc sample: draws an ensemble from a model's priors."""

import argparse
import os
import signal
import sys
from typing import TYPE_CHECKING

import mmc
from mmc.cli._options import add_model_options, load_model
from mmc.ensemble import sample

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm

# Where Open MPI, and MPICH with its relatives, say how many ranks they started.
_SIZE_VARIABLES = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the command's flags."""
    add = parser.add_argument
    add("model", help="a model file with a `priors` section")
    add("-n", type=int, required=True, help="the number of accepted draws")
    add("-o", "--output", required=True, metavar="CSV", help="the rows; the record is CSV.json")
    add("--seed", type=int, help="fixes every draw (default: a new one, which is recorded)")
    add(
        "--results",
        metavar="NAMES",
        help="result names, or modes, isocurvature, delta_N and non_gaussianity, joined by commas "
        "(default: what the model's `output` selects)",
    )
    add("--crossing", type=float, metavar="N", help="record the fields N e-folds before the end")
    add("--keep-rejected", action="store_true", help="write rejected and failed draws too")
    add("--notices", action="store_true", help="record the names of each draw's notices")
    add(
        "--min-acceptance",
        type=float,
        default=1e-3,
        metavar="F",
        help="give up when a smaller fraction is accepted (default: %(default)s)",
    )
    existing = parser.add_mutually_exclusive_group()
    existing.add_argument("--resume", action="store_true", help="go on with the output file")
    existing.add_argument("--overwrite", action="store_true", help="replace the output file")
    add_model_options(parser)


def _world() -> "Intracomm | None":
    """The ranks of the launcher, if there is one. Starting MPI is slow, and can abort."""
    size = next((os.environ[name] for name in _SIZE_VARIABLES if name in os.environ), "1")
    if size == "1":
        return None
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise mmc.InputError(f"running on {size} ranks needs mpi4py: {error}") from None
    if str(MPI.COMM_WORLD.size) != size:
        raise mmc.InputError("mpi4py sees no other ranks: build it with the MPI that launches it")
    return MPI.COMM_WORLD


def _sample(args: argparse.Namespace, comm: "Intracomm | None") -> str:
    model, error = None, None
    try:
        model = load_model(args.model, args)
    except mmc.Error as caught:
        error = caught
    # One rank that cannot see the file must not leave the others waiting.
    for problem in [error] if comm is None else comm.allgather(error):
        if problem is not None:
            raise problem
    assert model is not None
    names = ("seed", "results", "crossing", "keep_rejected", "min_acceptance", "threads")
    options = {name: getattr(args, name) for name in (*names, "notices", "resume", "overwrite")}
    return str(sample(model, args.n, args.output, comm=comm, **options))


def run(args: argparse.Namespace) -> int:
    """Samples, and prints the summary."""
    comm = _world()
    leads = comm is None or comm.rank == 0
    if not leads:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # rank 0 ends the run
    try:
        summary = _sample(args, comm)
    except (mmc.Error, OSError, KeyboardInterrupt) as error:
        if not leads:
            return 0  # rank 0 has the same error, and must live to report it
        if not isinstance(error, mmc.Error):
            flag = "put --resume for --overwrite" if args.overwrite else "add --resume"
            print(f"mmc: the rows so far are safe; {flag} to go on", file=sys.stderr)
        raise
    if leads:
        print(summary)
    return 0
