"""The mmc command. Each subcommand is a module with `add_arguments(parser)` and `run(args)`."""

import argparse
import gc
import importlib
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence

import mmc
from mmc.cli._messages import complain, explain

_COMMANDS = {
    "run": "solve a model and print its results",
    "plot": "plot a model, or a file of its results",
    "sample": "draw an ensemble from a model's priors",
    "models": "list the built-in potentials, or print a model file for one",
    "convert": "turn a MultiModeCode parameter file into a model file",
    "config": "print the flags that compile against the library",
    "cosmomc": "add libmmc to a CosmoMC source tree",
}
# A shell's codes for death by SIGINT and SIGPIPE.
_INTERRUPTED = 130
_BROKEN_PIPE = 141


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    # Without abbreviations, a later flag cannot break a script.
    parser = argparse.ArgumentParser(prog="mmc", description=mmc.__doc__, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"libmmc {mmc.__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        # Only the chosen one is imported, so that it starts quickly.
        if name == chosen:
            module = importlib.import_module(f"mmc.cli.{name}")
            module.add_arguments(command)
            # Before Python 3.13, -1e-3 would be taken for a flag.
            command._negative_number_matcher = re.compile(r"-\.?\d")
            command.set_defaults(_run=module.run)
    return parser


def _fail(message: str, status: int) -> int:
    complain(message)
    return status


def _flush_or_discard() -> None:
    """Keeps Python from complaining, as it exits, about output that cannot be written."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(argv: Sequence[str] | None = None) -> int:
    """Runs the command and returns its exit code."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    if "numpy" not in sys.modules:
        # Nothing here multiplies large matrices, and starting a thread on each core takes time.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        args = _parser(arguments[0] if arguments else None).parse_args(arguments)
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: complain(f"warning: {message}")
            status: int = args._run(args)
        sys.stdout.flush()
    except mmc.Error as error:
        return _fail(explain(error), error.status)
    except BrokenPipeError:
        return _BROKEN_PIPE
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _fail(f"{place}{error.strerror or error}", mmc.InputError.status)
    except MemoryError:
        return _fail("failed (out_of_memory): out of memory", mmc.SolverError.status)
    except KeyboardInterrupt:
        return _fail("interrupted", _INTERRUPTED)
    finally:
        _flush_or_discard()
        if argv is None:
            gc.freeze()  # The process is about to end, and need not search its modules for cycles.
    return status
