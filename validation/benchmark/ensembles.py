"""The speed of ensembles, against the original and over threads, and their memory.

`python -m validation.benchmark.ensembles` measures the memory of a million draws.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import mmc
import mmc.legacy
from validation.benchmark.multimodecode import execute
from validation.benchmark.row import Row
from validation.ensemble.inputs import FILE_NAME, namelists

_FIELDS = 100
_THEIR_DRAWS = 60
_PEER = "the original's delta N"
_SMALL_MODEL = "fields: 1\npotential: quadratic\npriors: {m2: {log_uniform: [1e-12, 1e-10]}}\n"


def original_draw(executable: Path, folder: Path) -> float:
    """CPU seconds for one of its 100-field delta N draws, less its start-up."""
    groups = namelists(1, [[0.0] * _FIELDS], [0.0] * _FIELDS)
    groups["analytical"] |= {"use_deltaN_SR": True, "evaluate_modes": False}
    groups["param_sampling_nml"] |= {"param_sampling": 2, "vp_prior_min": -11, "vp_prior_max": -10}
    groups["priors"] = {"phi0_priors_min": [1.0] * _FIELDS, "phi0_priors_max": [2.5] * _FIELDS}
    groups["print_out"]["out_opt"]["modpkoutput"] = False
    seconds = []
    for count in (1, 1 + _THEIR_DRAWS):
        groups["ic_sampling_nml"] |= {"ic_sampling": 3, "numb_samples": count}
        seconds.append(execute(executable, groups, folder)[0])
    return (seconds[1] - seconds[0]) / _THEIR_DRAWS


def our_draw(model: mmc.Model, results: str, count: int, threads: int = 1) -> tuple[float, float]:
    """CPU and wall seconds for one draw, with its row on disk."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "draws.csv")
        mmc.sample(model, 1, output, seed=1, results=results)  # imports
        cpu, wall = time.process_time(), time.perf_counter()
        mmc.sample(model, count, output, seed=1, results=results, threads=threads, overwrite=True)
        return (time.process_time() - cpu) / count, (time.perf_counter() - wall) / count


def rows() -> list[Row]:
    """Both codes draw from one input file."""
    with tempfile.TemporaryDirectory() as folder:
        theirs = original_draw(Path(os.environ["MMC_MULTIMODECODE"]), Path(folder))
        model = mmc.Model.from_yaml(mmc.legacy.convert(Path(folder, FILE_NAME))[0])
    slow_roll, _ = our_draw(model, "delta_N", 1000)
    exact, one = our_draw(model, "A_s n_s r", 1000)
    _, two = our_draw(model, "A_s n_s r", 1000, threads=2)
    return [
        Row("100-field delta N draws", slow_roll, _PEER, theirs, 30),
        Row("100-field draws of exact A_s, n_s and r", exact, _PEER, theirs, 1),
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
