"""Plots an ensemble's exact results against slow-roll delta N. README.md has the commands."""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

import mmc
import mmc.ensemble
from validation.markdown import table
from validation.paths import RESULTS

_NAMES = ("A_s", "n_s", "alpha_s", "r")
_EXACT, _SLOW_ROLL = "#0072B2", "#D55E00"
Column = NDArray[np.float64]


def _histograms(axes: Axes, exact: Column, slow_roll: Column) -> None:
    # Each has its own bins, as the gap between them can be far wider than either.
    for values, colour, method in (
        (exact, _EXACT, "mode equations"),
        (slow_roll, _SLOW_ROLL, r"slow-roll $\delta N$"),
    ):
        axes.hist(values, 40, histtype="stepfilled", fc=colour + "50", ec=colour, label=method)


def _draw_by_draw(axes: Axes, exact: Column, slow_roll: Column) -> None:
    axes.plot(exact, slow_roll - exact, ".", ms=2, mew=0, alpha=0.4, color="0.15")


def draw(columns: dict[str, Column]) -> Figure:
    """Above, the two distributions of each result; below, their difference in each draw."""
    figure = Figure(figsize=(13, 6), layout="constrained")
    grid = figure.subplots(2, len(_NAMES))
    for name, above, below in zip(_NAMES, *grid, strict=True):
        pair, symbol = (columns[name], columns["dN_" + name]), f"${mmc.label(name)}$"
        _histograms(above, *pair)
        above.set(xlabel=symbol, ylabel="draws")
        _draw_by_draw(below, *pair)
        below.set(xlabel=f"exact {symbol}", ylabel=rf"{symbol}: $\delta N$ $-$ exact")
    for axes in grid.flat:
        axes.locator_params(nbins=4)
        axes.ticklabel_format(scilimits=(-2, 5), useOffset=False, useMathText=True)
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    title = f"{len(columns['draw']):,} draws of 100 quadratic fields with Marchenko-Pastur masses"
    figure.suptitle(title, x=0.01, ha="left")
    return figure


def _spread(values: Column) -> str:
    return f"{values.mean():.5g} ± {values.std():.2g}"


def main() -> None:
    """Writes the plot beside this file, and the manual's table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ensemble", help="the CSV file from mmc sample")
    columns = mmc.ensemble.read(parser.parse_args().ensemble)
    draw(columns).savefig(Path(__file__).with_suffix(".png"), dpi=110)
    rows = []
    for name in _NAMES:
        exact, slow_roll = columns[name], columns["dN_" + name]
        rows.append([f"`{name}`", *map(_spread, (exact, slow_roll, slow_roll - exact))])
    print(text := table(["Result", "Mode equations", "Slow-roll δN", "δN less exact"], rows))
    (RESULTS / "nflation.md").write_text(text)


if __name__ == "__main__":
    main()
