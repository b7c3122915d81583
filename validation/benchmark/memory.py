"""The peak memory of a whole Python process that solves 100 fields."""

import json
import subprocess
import sys

from validation.benchmark.against_itself import curved_quadratics
from validation.benchmark.measure import EVERY, MAIN, K
from validation.markdown import table
from validation.paths import reference_model

_FLAT = reference_model("hundred_quadratic")
_MAIN = f"[solution.spectrum(name, {K.tolist()}) for name in {MAIN}]"
# Each row's model, its work, and its limit in MB.
_ROWS = {
    "P_R, P_h": (_FLAT, _MAIN, 100),
    "Every spectrum": (_FLAT, _MAIN.replace(str(MAIN), str(EVERY)), 200),
    "One triangle": (_FLAT, "solution.bispectrum('f_NL', 0.002, 0.002, 0.002)", 200),
} | {
    f"P_R, P_h, {name} metric": (keys, _MAIN, 200) for name, keys in curved_quadratics(100).items()
}

# It imports only what a user would. Unlike getrusage, VmHWM does not count the parent process.
_PROGRAM = """
import sys, numpy, mmc
def print_peak():
    print(int(open("/proc/self/status").read().partition("VmHWM:")[2].split()[0]) / 1e3)
print_peak()
solution = mmc.Model.from_yaml(sys.argv[1]).solve()
{work}
print_peak()
"""


def measure() -> dict[str, list[float]]:
    """Each row's MB after the imports and at the peak, from a new process."""
    peaks = {}
    for label, (keys, work, _) in _ROWS.items():
        command = [sys.executable, "-c", _PROGRAM.format(work=work), json.dumps(keys)]
        peaks[label] = list(map(float, subprocess.check_output(command).split()))
    return peaks


def report(peaks: dict[str, list[float]], targets: bool = True) -> str:
    """A Markdown table."""
    shown = slice(None if targets else -2)
    rows = []
    for label, (before, peak) in peaks.items():
        limit = _ROWS[label][2]
        met = "yes" if peak < limit else "**no**"
        rows.append([label, f"{peak:.0f} MB", f"{before:.0f} MB", f"under {limit} MB", met][shown])
    return table(["100 fields", "Peak", "After imports", "Target", "Met"][shown], rows)
