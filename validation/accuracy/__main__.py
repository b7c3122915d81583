"""Compares libmmc with the forward solver on random models. Exits 1 if the promise is broken."""

import argparse
import sys

from validation.accuracy import report
from validation.accuracy.cases import cases, load
from validation.accuracy.compare import Verdict, judge
from validation.accuracy.families import FAMILIES
from validation.paths import RESULTS

_SWEEP = [1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8]
_MAY_FAIL = 1e-3
_SLOW_SECONDS = 3.0


def _seeds(text: str) -> range:
    first, _, last = text.partition("-")
    return range(int(first), int(last or first) + 1)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m validation.accuracy", description=__doc__)
    add = parser.add_argument
    add("--family", nargs="+", choices=FAMILIES, default=list(FAMILIES), metavar="NAME")
    add("--seeds", type=_seeds, default="0-24", help="one seed or a range (default 0-24)")
    add("--tolerance", nargs="+", type=float, default=[1e-5], help="default 1e-5")
    add("--sweep", action="store_const", const=_SWEEP, dest="tolerance", help="1e-3 to 1e-8")
    add("--no-tables", action="store_true", help="leave out the dense tables, which cost most")
    add("--callback", action="store_true", help="give each potential as a Python function")
    add("--show", metavar="FAMILY-SEED", help="print this model's file and stop")
    add("--write", action="store_true", help="update the manual's tables and plot")
    return parser


def _print_faults(verdict: Verdict) -> None:
    label = f"{verdict.case.name} at {verdict.tolerance:.0e}"
    for miss in verdict.misses:
        print(f"MISS {label}: {miss.result} by {miss.excess:.2g}x at {miss.where}", flush=True)
    if verdict.refusals:
        print(f"FAIL {label}: {verdict.refusals[0]} ({len(verdict.refusals)} in all)", flush=True)
    if verdict.seconds > _SLOW_SECONDS:
        print(f"SLOW {label}: {verdict.seconds:.1f} s", flush=True)


def main() -> int:
    """Prints each fault as it is found, and then the summaries."""
    args = _parser().parse_args()
    if args.show:
        family, seed = args.show.split("-")
        print(load(family, int(seed)).text(), end="")
        return 0
    verdicts = []
    for case in cases(args.family, args.seeds):
        if args.callback and "typed" in case.model:
            continue  # Its point is the formula, which a callback does not show.
        for tolerance in args.tolerance:
            verdicts.append(judge(case, tolerance, not args.no_tables, args.callback))
            _print_faults(verdicts[-1])
    tables = {"families": report.by_family(verdicts), "sweep": report.by_tolerance(verdicts)}
    print("\nWorst errors, as parts of what is allowed:\n", *tables.values(), sep="\n")
    if args.write:
        for name, text in tables.items():
            (RESULTS / f"accuracy-{name}.md").write_text(text)
        report.plot_sweep(verdicts, RESULTS / "accuracy-sweep.png")
    failed = sum(bool(verdict.refusals) for verdict in verdicts)
    return int(any(verdict.misses for verdict in verdicts) or failed >= _MAY_FAIL * len(verdicts))


if __name__ == "__main__":
    sys.exit(main())
