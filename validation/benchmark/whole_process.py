"""The input that ships with the original, run by both codes as whole processes."""

import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from validation.benchmark.row import Row
from validation.ensemble.inputs import FILE_NAME

_TURNS = 3


def _cpu_seconds(command: list[str], folder: str, environment: dict[str, str]) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def rows() -> list[Row]:
    """Start-up, imports and every output file count. The input lies beside the executable."""
    executable = Path(os.environ["MMC_MULTIMODECODE"]).resolve()
    commands = ([sys.executable, "-m", "mmc", "run", FILE_NAME], [str(executable)])
    with tempfile.TemporaryDirectory() as folder:
        shutil.copyfile(executable.with_name(FILE_NAME), Path(folder, FILE_NAME))
        # pip compiles the modules that it installs. Here a first run does, into a cache of its own.
        cache = {"PYTHONPYCACHEPREFIX": folder, "PYTHONDONTWRITEBYTECODE": ""}
        environment = dict(os.environ) | cache
        _cpu_seconds(commands[0], folder, environment)
        turns = [[_cpu_seconds(c, folder, environment) for c in commands] for _ in range(_TURNS)]
    ours, theirs = map(statistics.fmean, zip(*turns, strict=True))
    return [Row("The original's shipped input, whole process", ours, "the original", theirs, 8)]
