"""The peak memory of a whole Python process that solves 100 fields."""

import subprocess
import sys
from pathlib import Path

import mmc
from validation.benchmark.against_itself import curved_quadratics
from validation.benchmark.measure import EVERY, MAIN, by_spectrum
from validation.markdown import table
from validation.paths import ROOT, reference_model

_FLAT = reference_model("hundred_quadratic")
# Each row's model, its spectra, and its limit in MB.
_ROWS = {"P_R, P_h": (_FLAT, MAIN, 100), "Every spectrum": (_FLAT, EVERY, 200)} | {
    f"P_R, P_h, {name} metric": (keys, MAIN, 200) for name, keys in curved_quadratics(100).items()
}


def _peak_mb() -> float:
    """Unlike getrusage, this does not count the process that started ours."""
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 1e3


def report() -> str:
    """A Markdown table, from a new process for each row."""
    rows = []
    for label, (_, _, limit) in _ROWS.items():
        command = [sys.executable, "-m", __name__, label]
        before, peak = map(float, subprocess.check_output(command, cwd=ROOT, text=True).split())
        met = "yes" if peak < limit else "**no**"
        rows.append([label, f"{peak:.0f} MB", f"{before:.0f} MB", f"under {limit} MB", met])
    return table(["100 fields", "Peak", "After imports", "Target", "Met"], rows)


if __name__ == "__main__":
    after_imports = _peak_mb()
    model, names, _ = _ROWS[sys.argv[1]]
    by_spectrum(names)(mmc.Model(model).solve())
    print(after_imports, _peak_mb())
