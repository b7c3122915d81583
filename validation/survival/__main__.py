"""Solves draws from very wide priors. Exits 1 after a crash, a hang, a NaN or a leak."""

import argparse
import sys
from collections import defaultdict

import numpy as np
import yaml

from validation.markdown import table
from validation.paths import RESULTS
from validation.survival.priors import wide_model
from validation.survival.trial import Outcome, outcomes

_SLOW_SECONDS = 1.0
_LEAK_BYTES = 2**20  # 100 bytes a draw over 10^4 draws; Python's own heap moves by less


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m validation.survival", description=__doc__)
    add = parser.add_argument
    add("--draws", type=int, default=100_000, help="default 100000")
    add("--default-limits", action="store_true", help="give up no sooner than libmmc does")
    add("--first", type=int, default=0, help="the index of the first draw")
    add("--failures", action="store_true", help="also print each numerical failure")
    add("--show", type=int, metavar="INDEX", help="print this draw's model file and stop")
    add("--write", action="store_true", help="update the manual's table")
    return parser


def _heap_growth(results: list[Outcome]) -> int:
    """From the second tenth of the draws, when Python has warmed up, to the last."""
    tenths = np.array_split([result.heap_bytes for result in results], min(10, len(results)))
    return int(np.median(tenths[-1]) - np.median(tenths[min(1, len(tenths) - 1)]))


def _summary(results: list[Outcome]) -> str:
    seconds = defaultdict(list)
    for result in results:
        seconds[result.kind, result.reason].append(result.seconds)
    rows = [
        [kind, reason, len(times), f"{1e3 * np.median(times):.1f}", f"{1e3 * max(times):.0f}"]
        for (kind, reason), times in sorted(seconds.items())
    ]
    faults = sum(result.kind == "FAULT" for result in results)
    return (
        table(["Outcome", "Reason", "Draws", "Median CPU ms", "Longest CPU ms"], rows)
        + f"\nOf {len(results)} draws, {faults} crashed, hung or gave an absurd number."
        + f" The heap changed by {_heap_growth(results) / 1e3:.0f} kB.\n"
    )


def main() -> int:
    """Prints each fault and slow draw as it is found, and then the summary."""
    args = _parser().parse_args()
    if args.show is not None:
        model = wide_model(args.show, not args.default_limits)
        print(yaml.safe_dump(model, default_flow_style=None, sort_keys=False))
        return 0
    loud = ("FAULT", "failed") if args.failures else ("FAULT",)
    results = []
    for result in outcomes(range(args.first, args.first + args.draws), not args.default_limits):
        results.append(result)
        if result.kind in loud or result.seconds > _SLOW_SECONDS:
            words = (result.kind, result.reason, f"{result.seconds:.2f} s", result.message)
            print(f"draw {result.index}:", *words, flush=True)
    print(summary := _summary(results))
    if args.write:
        limits = "default" if args.default_limits else "low"
        (RESULTS / f"survival-{limits}-limits.md").write_text(summary)
    return int(any(r.kind == "FAULT" for r in results) or _heap_growth(results) > _LEAK_BYTES)


if __name__ == "__main__":
    sys.exit(main())
