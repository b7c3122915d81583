"""Times libmmc against its peers and its targets. docs/performance.md gives the method."""

import argparse
import dataclasses
import importlib.util
import json
import os
import sys
from collections.abc import Callable
from pathlib import Path

from validation.benchmark import (
    against_itself,
    against_libraries,
    against_original,
    against_peers,
    cobaya_step,
    ensembles,
    memory,
    plots,
)
from validation.benchmark.report import speed_table
from validation.benchmark.row import Row
from validation.paths import RESULTS, cache

# Each group's rows, and the environment variable or Python package that it needs.
_GROUPS: dict[str, tuple[Callable[[], list[Row]], str]] = {
    "original": (against_original.rows, "MMC_MULTIMODECODE"),
    "hundred": (against_original.hundred_field_rows, "MMC_MULTIMODECODE"),
    "pytransport": (against_peers.pytransport_rows, "MMC_PYTRANSPORT"),
    "one-field": (against_peers.single_field_rows, "primpy"),
    "cobaya": (cobaya_step.rows, "cobaya"),
    "ensembles": (ensembles.rows, "MMC_MULTIMODECODE"),
    "threads": (against_itself.thread_rows, "mmc"),
    "scaling": (against_itself.scaling_rows, "mmc"),
    "stiff": (against_itself.stiff_rows, "mmc"),
    "f_NL": (against_itself.f_nl_rows, "mmc"),
    "odeint": (against_libraries.odeint_rows, "mmc"),
    "eigen": (against_libraries.eigen_rows, "mmc"),
    "msbdf": (against_libraries.msbdf_rows, "mmc"),
}
_PARTS = (*_GROUPS, "memory", "plots")


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m validation.benchmark", description=__doc__)
    add = parser.add_argument
    add("--only", nargs="+", choices=_PARTS, default=_PARTS, help="the parts to run (default all)")
    add("--write", action="store_true", help="update the manual with each part's latest run")
    args = parser.parse_args()
    for group, (_, need) in _GROUPS.items():
        if group in args.only and not (os.environ.get(need) or importlib.util.find_spec(need)):
            parser.error(f"the rows '{group}' need {need}; --only chooses others")
    return args


def _kept(group: str) -> Path:
    return cache() / f"benchmark-{group}.json"


def _run(group: str) -> list[Row]:
    print(f"timing {group}", file=sys.stderr, flush=True)
    rows = _GROUPS[group][0]()
    _kept(group).write_text(json.dumps([dataclasses.asdict(row) for row in rows]))
    return rows


def main() -> int:
    """Prints the tables, and says where the plots are."""
    args = _arguments()
    print(speed_table([row for group in _GROUPS if group in args.only for row in _run(group)]))
    folder = RESULTS if args.write else cache()
    if "memory" in args.only:
        print(text := memory.report())
        (folder / "memory.md").write_text(text)
    if "plots" in args.only:
        plots.draw(folder / "speed.png")
        print(f"The plots are in {folder / 'speed.png'}")
    if args.write:
        if missing := [group for group in _GROUPS if not _kept(group).exists()]:
            sys.exit(f"speed.md is unchanged, because these have never run: {' '.join(missing)}")
        kept = (json.loads(_kept(group).read_text()) for group in _GROUPS)
        (RESULTS / "speed.md").write_text(speed_table([Row(**r) for rows in kept for r in rows]))
    return 0


if __name__ == "__main__":
    sys.exit(main())
