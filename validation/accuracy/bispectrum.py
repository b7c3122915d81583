"""Compares the bispectrum of random models with the transport equations. Exits 1 on a miss."""

import argparse
import hashlib
import json
import math
import sys
import time
from dataclasses import dataclass

import numpy as np

import mmc
from validation.accuracy.callback import with_callback
from validation.accuracy.draw import Draw, Keys, rounded
from validation.accuracy.families import FAMILIES
from validation.forward.compiled import Array, UnsolvedError
from validation.forward.solver import CAREFUL, ROUGHER, ForwardSolution
from validation.forward.transport import TransportSolution
from validation.markdown import table
from validation.paths import RESULTS, cache

_K_PIVOT = 0.002
_LEAD = 13  # e-folds before the pivot leaves
_FLOOR = 0.01  # of f_NL, below which the error allowed is absolute
_RESOLVED = 0.3  # the part of the allowance by which the transport solver's two efforts may differ
_MOST_FIELDS = 5  # the transport equations cost (2n)^4
_TIGHTER = 1e-3


@dataclass
class Tally:
    """The results for one family."""

    compared: int = 0
    skipped: int = 0  # since the reference could not resolve them
    refused: int = 0
    worst: float = 0.0  # as a part of what is allowed


def random_model(family: str, seed: int) -> Keys | None:
    """A smooth model of the family that inflates for long enough, if it has one."""
    draw = Draw(family, seed)
    for _ in range(100):
        model = FAMILIES[family](draw)
        if "kink" in model:
            return None
        try:
            efolds = ForwardSolution(model, ROUGHER).efolds
        except UnsolvedError:
            continue
        if efolds >= 30 + _LEAD:
            return model | {"pivot": {"k": _K_PIVOT, "N": min(55, math.floor(efolds - _LEAD))}}
    return None


def random_triangles(family: str, seed: int) -> Array:
    """Rows of sides in the CMB's range: a general triangle, a folded one and a squeezed one."""
    draw = Draw(f"triangles of {family}", seed)
    middle, fold, squeezing = draw.uniform(0.6, 1), draw.uniform(0.1, 0.5), draw.log(1e-3, 0.1)
    shapes = [
        (1, middle, draw.uniform(1 - middle, middle)),
        (1, 1 - fold, fold),
        (1, 1 - squeezing * draw.uniform(0, 1), squeezing),
    ]
    return np.array(
        [np.multiply(shape, rounded(draw.log(2e-4 / shape[2], 0.5))) for shape in shapes]
    )


def _transported(model: Keys, triangles: Array) -> Array:
    """A row of f_NL for each effort, with NaN where it has none."""
    key = hashlib.sha256(json.dumps([model, triangles.tolist()]).encode()).hexdigest()[:16]
    path = cache() / f"bispectrum-{key}.json"
    if not path.exists():
        values = np.full((2, len(triangles)), np.nan)
        solutions = [TransportSolution(model, effort) for effort in (CAREFUL, ROUGHER)]
        for i, sides in enumerate(
            triangles if len(model["initial"]["phi"]) <= _MOST_FIELDS else []
        ):
            try:
                values[::-1, i] = [solution.f_nl(sides) for solution in reversed(solutions)]
            except UnsolvedError:
                continue
        path.write_text(json.dumps(values.tolist()))
    return np.array(json.loads(path.read_text()))


def _computed(model: Keys, triangles: Array, tolerance: float, callback: bool = False) -> Array:
    """f_NL from libmmc, with NaN where it refuses."""
    keys = model | model.get("typed", {}) | {"typed": None}
    typed = {key: value for key, value in keys.items() if value is not None}
    values = np.full(len(triangles), np.nan)
    for i, sides in enumerate(triangles):
        try:
            solution = (with_callback if callback else mmc.Model)(
                typed, tolerance=tolerance
            ).solve()
            values[i] = solution.bispectrum("f_NL", *sides)
        except mmc.Error as error:
            print(f"  at {tolerance:.0e}, {error.reason}: {error}", flush=True)
    return values


def _judge(family: str, seed: int, args: argparse.Namespace, tally: Tally) -> None:
    model = random_model(family, seed)
    if model is None or (args.callback and "typed" in model):
        return
    triangles, start = random_triangles(family, seed), time.process_time()
    values = _computed(model, triangles, args.tolerance, args.callback)
    seconds = time.process_time() - start
    if args.itself:
        truth = rougher = _computed(model, triangles, args.tolerance * _TIGHTER)
    else:
        truth, rougher = _transported(model, triangles)
    allowed = 10 * args.tolerance * np.maximum(np.abs(truth), _FLOOR)
    usable = (np.abs(truth - rougher) < _RESOLVED * allowed) & ~np.isnan(values)
    excess = np.where(usable, np.abs(values - truth) / allowed, 0)
    tally.compared += int(np.sum(usable))
    tally.refused += int(np.sum(np.isnan(values)))
    tally.skipped += int(np.sum(~usable & ~np.isnan(values)))
    tally.worst = max(tally.worst, float(np.max(excess)))
    for i in np.flatnonzero(excess > 1):
        print(f"MISS {family}-{seed} at {triangles[i]}: {values[i]:.9g}, not {truth[i]:.9g}")
    if np.isnan(values).any() or seconds > 3:
        print(f"FAIL or SLOW {family}-{seed}: {seconds:.1f} s", flush=True)


def main() -> int:
    """Prints each fault as it is found, and then the summary."""
    parser = argparse.ArgumentParser(prog=f"python -m {__spec__.name}", description=__doc__)
    add = parser.add_argument
    add("--family", nargs="+", choices=FAMILIES, default=list(FAMILIES), metavar="NAME")
    add("--seeds", nargs=2, type=int, default=[0, 0], metavar=("FIRST", "LAST"))
    add("--tolerance", type=float, default=1e-5, help="default 1e-5")
    add("--callback", action="store_true", help="give each potential as a Python function")
    add("--itself", action="store_true", help="compare with a tolerance 1000 times tighter instead")
    add("--write", action="store_true", help="update the manual's table")
    args = parser.parse_args()
    tallies = {family: Tally() for family in args.family}
    for seed in range(args.seeds[0], args.seeds[1] + 1):
        for family, tally in tallies.items():
            _judge(family, seed, args, tally)
    counts = [[t.compared, t.skipped, t.refused] for t in tallies.values()]
    worst = max(tally.worst for tally in tallies.values())
    head = ["Triangles compared", "Beyond the reference", "Refused", "Worst error over allowed"]
    rows = [
        [family, *map(str, count), f"{tally.worst:.2g}"]
        for (family, tally), count in zip(tallies.items(), counts, strict=True)
    ]
    summary = table(head, [[*map(str, np.sum(counts, axis=0)), f"{worst:.2g}"]])
    print(table(["Family", *head], rows), summary, sep="\n")
    if args.write:
        (RESULTS / "accuracy-bispectrum.md").write_text(summary)
    return int(worst > 1)


if __name__ == "__main__":
    sys.exit(main())
