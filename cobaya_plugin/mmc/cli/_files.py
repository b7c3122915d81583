"""The files that `mmc run` writes."""

import argparse
import csv
import io
import math
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

import mmc
from mmc import _progress
from mmc._types import Array, Columns
from mmc.class_table import format_class_table
from mmc.cli._options import k_range

STDOUT = "-"
_RANGE_POINTS = 100
# CLASS needs two rows beyond each end of its own range, which starts near 7e-6/Mpc.
_CLASS_RANGE = (1e-6, 100.0)
_CLASS_POINTS_PER_DECADE = 10
_MOST_SIDES = 200  # which make up to 1.4 million triangles


def check_targets(source: str, paths: list[str]) -> None:
    """Refuses, before any work is done, outputs that cannot be written or would destroy a file."""
    seen = {os.path.realpath(source): "the input"}
    for path in paths:
        real = path if path == STDOUT else os.path.realpath(path)
        if real in seen:
            raise mmc.InputError(f"cannot write {path}: it is also {seen[real]}")
        if os.path.isdir(real):
            raise mmc.InputError(f"cannot write {path}: it is a directory")
        if not os.path.isdir(os.path.dirname(path) or "."):
            raise mmc.InputError(f"cannot write {path}: its directory does not exist")
        seen[real] = "another output"


def csv_text(columns: Mapping[str, NDArray[Any]]) -> str:
    """One header line, then the shortest digits that give each number back exactly."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(zip(*(column.tolist() for column in columns.values()), strict=True))
    return text.getvalue()


def axis(model: mmc.Model, args: argparse.Namespace) -> Columns:
    """The wavenumbers, and their frequencies if the range is given in those."""
    if (ends := k_range(args)) is None:
        return {"k": model.output_k}
    points = args.points or _RANGE_POINTS
    if args.hertz_range is None:
        return {"k": np.geomspace(*ends, points)}
    low, high = args.hertz_range
    hertz = np.geomspace(low, high, points)
    return {"k": mmc.k_of_frequency(hertz), "hertz": hertz}


def bispectrum(solution: mmc.Solution, k1: ArrayLike, k2: ArrayLike, k3: ArrayLike) -> Columns:
    """The sides of each triangle, and the bispectrum in its three forms."""
    sides = {name: np.asarray(k, float) for name, k in (("k1", k1), ("k2", k2), ("k3", k3))}
    _progress.doing(f"computing the bispectrum of {sides['k1'].size} triangles")
    f_NL = solution.bispectrum("f_NL", k1, k2, k3)
    return sides | {n: solution.bispectrum(n, k1, k2, k3) for n in ("B", "shape")} | {"f_NL": f_NL}


def triangles(solution: mmc.Solution, k: Array) -> Columns:
    """The bispectrum of every triangle with sides k1 <= k2 <= k3 among these."""
    k = np.unique(k)
    if k.size > _MOST_SIDES:
        raise mmc.InputError(f"--bispectrum takes at most {_MOST_SIDES} k; lower --points")
    k1, k2, k3 = np.meshgrid(k, k, k, indexing="ij", sparse=True)
    first, second, third = np.nonzero((k1 <= k2) & (k2 <= k3) & (k3 <= k1 + k2))
    return bispectrum(solution, k[first], k[second], k[third])


def class_text(model: mmc.Model, solution: mmc.Solution, args: argparse.Namespace) -> str:
    """The table for CLASS, dense enough that CLASS's spline meets the model's tolerance."""
    k_min, k_max = k_range(args) or _CLASS_RANGE
    names, tolerance = ("P_R", "P_h"), model.get("tolerance")
    points = max(
        math.ceil(_CLASS_POINTS_PER_DECADE * math.log10(k_max / k_min)) + 1,
        args.points or 0,
        *(solution.table_points(name, k_min, k_max, tolerance) for name in names),
    )
    k = np.geomspace(k_min, k_max, points)
    return format_class_table(k, *(solution.table(name, k) for name in names))


def _crossings_and_end(model: mmc.Model, solution: mmc.Solution, k: Array) -> Columns:
    end = solution.trajectory([solution["N_total"]])
    # The last row's k is aH at the end.
    growth = np.exp(solution["N_pivot"]) * end["H"] / solution["H_pivot"]
    end["k"] = model.get("k_pivot") * growth
    return {name: np.append(column, end[name]) for name, column in solution.crossings(k).items()}


def history(
    name: str, model: mmc.Model, solution: mmc.Solution, k: Array, args: argparse.Namespace
) -> Columns:
    """The columns behind the flag of this name."""
    points = {} if args.points is None else {"points": args.points}
    if name == "trajectory":
        return solution.trajectory(**points)
    if name == "reheating_history":
        return solution.reheating_history(**points)
    if name == "crossings":
        return _crossings_and_end(model, solution, k)
    follow = solution.mode_history if name == "mode_history" else solution.mode_matrix
    return follow(args.mode_k or model.get("k_pivot"), **points)
