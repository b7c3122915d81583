"""The speed of ensembles, against the original and over threads, and their memory.

`python -m validation.benchmark.ensembles` measures the memory of a million draws.
"""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any

import mmc
import mmc.legacy
from validation.benchmark.measure import time_beside, time_in_turns
from validation.benchmark.multimodecode import execute
from validation.benchmark.row import Row
from validation.ensemble.inputs import FILE_NAME, namelists

_FIELDS = 100
_OUR_DRAWS, _THEIR_DRAWS = 200, 400
_PEER = "the original's delta N"
_SMALL_MODEL = "fields: 1\npotential: quadratic\npriors: {m2: {log_uniform: [1e-12, 1e-10]}}\n"


def _groups(count: int) -> dict[str, dict[str, Any]]:
    """The original's input for this many 100-field delta N draws."""
    groups = namelists(1, [[0.0] * _FIELDS], [0.0] * _FIELDS)
    groups["analytical"] |= {"use_deltaN_SR": True, "evaluate_modes": False}
    groups["param_sampling_nml"] |= {"param_sampling": 2, "vp_prior_min": -11, "vp_prior_max": -10}
    groups["priors"] = {"phi0_priors_min": [1.0] * _FIELDS, "phi0_priors_max": [2.5] * _FIELDS}
    groups["print_out"]["out_opt"]["modpkoutput"] = False
    groups["ic_sampling_nml"] |= {"ic_sampling": 3, "numb_samples": count}
    return groups


def rows() -> list[Row]:
    """Both codes draw from one input file, and write their rows to disk."""
    executable = Path(os.environ["MMC_MULTIMODECODE"])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        start_up = execute(executable, _groups(1), folder)[0]
        model = mmc.Model.from_yaml(mmc.legacy.convert(folder / FILE_NAME)[0])
        sample = partial(mmc.sample, model, _OUR_DRAWS, folder / "ours.csv", seed=1, overwrite=True)
        slow_roll = partial(sample, results="delta_N", threads=1)
        exact = [partial(sample, results="A_s n_s r", threads=count) for count in (1, 2)]
        slow_roll()  # imports
        peer = partial(execute, executable, _groups(1 + _THEIR_DRAWS), folder)
        (seconds, _), cpu = time_beside(peer, [slow_roll, exact[0]])
        one, two = (each / _OUR_DRAWS for each in time_in_turns(exact, time.perf_counter))
    theirs = (seconds - start_up) / _THEIR_DRAWS
    return [
        Row("100-field delta N draws", cpu[0] / _OUR_DRAWS, _PEER, theirs, 50),
        Row("100-field draws of exact A_s, n_s and r", cpu[1] / _OUR_DRAWS, _PEER, theirs, 1),
        Row("Two threads on an ensemble", two, "one thread", one, 1.8, note="wall time"),
    ]


def peak_megabytes(count: int) -> float:
    """The largest resident size of `mmc sample` while it makes this many one-field draws."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.yaml").write_text(_SMALL_MODEL)
        flags = ["-n", str(count), "-o", "draws.csv", "--results", "delta_N", "--threads", "1"]
        command = [sys.executable, "-m", "mmc", "sample", "model.yaml", *flags]
        process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        raise subprocess.CalledProcessError(process.returncode, command)
    return usage.ru_maxrss / 1024


if __name__ == "__main__":
    for draws in (10**4, 10**6):
        print(f"{draws} draws: {peak_megabytes(draws):.1f} MB")
