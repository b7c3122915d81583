"""The peak memory of a whole Python process that solves hundred_quadratic."""

import subprocess
import sys
from pathlib import Path

import mmc
from validation.benchmark.measure import EVERY, MAIN, by_spectrum
from validation.markdown import table
from validation.paths import REFERENCE, ROOT

_LIMITS_MB = {"P_R, P_h": (MAIN, 100), "Every spectrum": (EVERY, 200)}


def _peak_mb() -> float:
    """Unlike getrusage, this does not count the process that started ours."""
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 1e3


def report() -> str:
    """A Markdown table, from a new process for each row."""
    rows = []
    for label, (names, limit) in _LIMITS_MB.items():
        command = [sys.executable, "-m", __name__, *names]
        before, peak = map(float, subprocess.check_output(command, cwd=ROOT, text=True).split())
        met = "yes" if peak < limit else "**no**"
        rows.append([label, f"{peak:.0f} MB", f"{before:.0f} MB", f"under {limit} MB", met])
    return table(["`hundred_quadratic`", "Peak", "After imports", "Target", "Met"], rows)


if __name__ == "__main__":
    after_imports = _peak_mb()
    by_spectrum(sys.argv[1:])(mmc.Model(REFERENCE / "hundred_quadratic.yaml").solve())
    print(after_imports, _peak_mb())
