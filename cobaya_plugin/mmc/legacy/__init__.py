"""Runs and converts the input files of MultiModeCode 2.0.0."""

import argparse
import os

from mmc.legacy._groups import is_namelist

__all__ = ["convert", "is_namelist", "run"]


def run(path: str | os.PathLike[str], args: argparse.Namespace) -> int:
    """Does what MultiModeCode would, for `mmc run`, and gives the exit code."""
    from mmc.legacy._run import run_file

    return run_file(path, args)


def convert(path: str | os.PathLike[str]) -> tuple[str, list[str]]:
    """The equivalent model file's text, and notices of what it leaves out."""
    from mmc.legacy._convert import convert_file

    return convert_file(path)
