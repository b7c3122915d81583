"""The peak memory of a whole Python process that solves 100 fields."""

import subprocess
import sys
from pathlib import Path

import numpy as np

import mmc
from validation.benchmark.against_itself import curved_quadratics
from validation.benchmark.bispectrum import on_triangles
from validation.benchmark.measure import EVERY, MAIN, by_spectrum
from validation.markdown import table
from validation.paths import ROOT, reference_model

_FLAT = reference_model("hundred_quadratic")
# Each row's model, its work, and its limit in MB.
_ROWS = {
    "P_R, P_h": (_FLAT, by_spectrum(MAIN), 100),
    "Every spectrum": (_FLAT, by_spectrum(EVERY), 200),
    "One triangle": (_FLAT, on_triangles(np.full((3, 1), 0.002)), 200),
} | {
    f"P_R, P_h, {name} metric": (keys, by_spectrum(MAIN), 200)
    for name, keys in curved_quadratics(100).items()
}


def _peak_mb() -> float:
    """Unlike getrusage, this does not count the process that started ours."""
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 1e3


def measure() -> dict[str, list[float]]:
    """Each row's MB after the imports and at the peak, from a new process."""
    outputs = (
        subprocess.check_output([sys.executable, "-m", __name__, row], cwd=ROOT) for row in _ROWS
    )
    return {row: list(map(float, text.split())) for row, text in zip(_ROWS, outputs, strict=True)}


def report(peaks: dict[str, list[float]], targets: bool = True) -> str:
    """A Markdown table."""
    shown = slice(None if targets else -2)
    rows = []
    for label, (before, peak) in peaks.items():
        limit = _ROWS[label][2]
        met = "yes" if peak < limit else "**no**"
        rows.append([label, f"{peak:.0f} MB", f"{before:.0f} MB", f"under {limit} MB", met][shown])
    return table(["100 fields", "Peak", "After imports", "Target", "Met"][shown], rows)


if __name__ == "__main__":
    after_imports = _peak_mb()
    model, work, _ = _ROWS[sys.argv[1]]
    work(mmc.Model(model).solve())
    print(after_imports, _peak_mb())
