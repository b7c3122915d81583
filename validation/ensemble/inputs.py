"""Input files for MultiModeCode, and runs of both codes on them."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from validation.benchmark import multimodecode

FILE_NAME = "parameters_multimodecode.txt"
Groups = dict[str, dict[str, Any]]


def namelists(choice: int, vparams: list[list[float]], start: list[float]) -> Groups:
    """One run of a potential, with modes and without files."""
    groups = multimodecode.namelists(
        {
            "fields": len(start),
            "parameters": {"m2": 1},
            "initial": {"phi": start},
            "pivot": {"N": 50, "k": 0.002},
        }
    )
    groups["init"] |= {"potential_choice": choice, "vparam_rows": len(vparams)}
    groups["analytical"]["get_runningofrunning"] = True
    groups["param_sampling_nml"]["use_first_priorval"] = True
    groups["params"]["vparams"] = np.transpose(vparams).tolist()
    return groups


@contextmanager
def run_both(groups: Groups) -> Iterator[list[tuple[Path, str]]]:
    """For the original and then for libmmc: the folder that it ran in, and what it printed."""
    with TemporaryDirectory() as theirs, TemporaryDirectory() as ours:
        executable = Path(os.environ["MMC_MULTIMODECODE"])
        try:
            printed = multimodecode.execute(executable, groups, Path(theirs))[1]
        except subprocess.CalledProcessError as error:
            printed = error.stdout
        command = [sys.executable, "-m", "mmc", "run", str(Path(theirs, FILE_NAME)), "--seed", "1"]
        done = subprocess.run(command, cwd=ours, capture_output=True, text=True)
        if done.returncode != 0:
            raise RuntimeError(done.stderr)
        yield [(Path(theirs), printed), (Path(ours), done.stdout)]
