"""Times libmmc against its peers and its targets. docs/performance.md gives the method."""

import argparse
import dataclasses
import importlib
import importlib.util
import json
import os
import sys
from collections import defaultdict

from validation import manual
from validation.benchmark import memory, plots
from validation.benchmark.report import occasion, speed_table
from validation.benchmark.row import Row
from validation.paths import RESULTS, cache

# Each group's module and function, then the environment variables or Python packages that it needs.
_GROUPS = {
    "literature": ("literature", "rows", "camb"),
    "cobaya": ("cobaya_step", "rows", "cobaya", "camb"),
    "original": ("against_original", "rows", "MMC_MULTIMODECODE"),
    "hundred": ("against_original", "hundred_field_rows", "MMC_MULTIMODECODE"),
    "process": ("whole_process", "rows", "MMC_MULTIMODECODE"),
    "ensembles": ("ensembles", "rows", "MMC_MULTIMODECODE"),
    "pytransport": ("against_peers", "pytransport_rows", "MMC_PYTRANSPORT"),
    "one-field": ("against_peers", "single_field_rows", "primpy", "classy"),
    "triangles": ("bispectrum", "pytransport_rows", "MMC_PYTRANSPORT"),
    "bispectrum": ("bispectrum", "rows"),
    "decays": ("decays", "rows"),
    "waves": ("induced_waves", "rows", "sigway"),
    "threads": ("against_itself", "thread_rows"),
    "scaling": ("against_itself", "scaling_rows"),
    "metric": ("against_itself", "metric_rows"),
    "history": ("against_itself", "history_rows"),
    "tolerance": ("against_itself", "tolerance_rows"),
    "stiff": ("against_itself", "stiff_rows"),
    "f_NL": ("against_itself", "f_nl_rows"),
    "odeint": ("against_libraries", "odeint_rows"),
    "eigen": ("against_libraries", "eigen_rows"),
    "msbdf": ("against_libraries", "msbdf_rows"),
}
_PARTS = (*_GROUPS, "memory", "plots")


def _missing(part: str) -> list[str]:
    needs = _GROUPS.get(part, ())[2:]
    return [need for need in needs if not (os.environ.get(need) or importlib.util.find_spec(need))]


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m validation.benchmark", description=__doc__)
    add = parser.add_argument
    add("--only", nargs="+", choices=_PARTS, help="the parts to run (default all that can run)")
    add("--write", action="store_true", help="update the manual with the parts that are run")
    args = parser.parse_args()
    for part in filter(_missing, args.only or _PARTS):
        message = f"the rows '{part}' need {' and '.join(_missing(part))}"
        if args.only:
            parser.error(f"{message}; provide that, or choose other rows")
        print(f"left out: {message}", file=sys.stderr)
    args.only = args.only or [part for part in _PARTS if not _missing(part)]
    return args


def _run(group: str) -> list[Row]:
    print(f"timing {group}", file=sys.stderr, flush=True)
    module, function = _GROUPS[group][:2]
    rows: list[Row] = getattr(importlib.import_module(f"{__package__}.{module}"), function)()
    return rows


def _publish(group: str, rows: list[Row]) -> None:
    """Rewrites speed.md, with one table for each occasion that a group was last run on."""
    latest = cache() / "benchmark.json"
    runs = json.loads(latest.read_text()) if latest.exists() else {}
    runs[group] = {"occasion": occasion(), "rows": [dataclasses.asdict(row) for row in rows]}
    latest.write_text(json.dumps(runs, indent=1, ensure_ascii=False) + "\n")
    tables: dict[str, list[Row]] = defaultdict(list)
    for run in (runs[name] for name in _GROUPS if name in runs):
        tables[run["occasion"]] += [Row(**row) for row in run["rows"]]
    text = "\n".join(speed_table(each, caption, targets=False) for caption, each in tables.items())
    (RESULTS / "speed.md").write_text(text.rstrip() + "\n")


def main() -> int:
    """Prints the tables, and says where the plots are."""
    args = _arguments()
    rows = []
    for group in (name for name in _GROUPS if name in args.only):
        rows += (found := _run(group))
        if args.write:
            _publish(group, found)
    print(speed_table(rows, occasion()))
    folder = RESULTS if args.write else cache()
    if "memory" in args.only:
        peaks = memory.measure()
        print(memory.report(peaks))
        (folder / "memory.md").write_text(memory.report(peaks, targets=False))
    if "plots" in args.only:
        plots.draw(folder / "speed.png")
        print(f"The plots are in {folder / 'speed.png'}")
    if args.write:
        page = manual.DOCS / "performance.md"
        page.write_text(manual.refilled(page.read_text()))
    return 0


if __name__ == "__main__":
    sys.exit(main())
