"""The distribution of an ensemble's results."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

import mmc
from mmc._types import Array
from mmc.plot._style import COLOURS, label, panels, wide

_METHODS = {"": "mode equations", "dN_": r"slow-roll $\delta N$"}
_MOST_PANELS = 36
_LOG_RATIO = 50
# Values closer than this are one value and its rounding.
_LEAST_SPREAD = 1e-9


def _column(columns: Mapping[str, ArrayLike], name: str) -> Array:
    if name not in columns:
        raise mmc.InputError(f"the ensemble has no {name!r}; choose from {', '.join(columns)}")
    try:
        return np.asarray(columns[name], dtype=float)
    except ValueError:
        raise mmc.InputError(f"the column {name!r} does not hold numbers") from None


def ns_r(columns: Mapping[str, ArrayLike]) -> Figure:
    """Each draw in the plane of n_s and r: from the modes, from delta N, or both."""
    clouds = {
        method: (_column(columns, prefix + "n_s"), _column(columns, prefix + "r"))
        for prefix, method in _METHODS.items()
        if prefix + "n_s" in columns and prefix + "r" in columns
    }
    if not clouds:
        raise mmc.InputError(
            "the n_s-r plane needs the columns n_s and r, or dN_n_s and dN_r; "
            "draw others as histograms"
        )
    with panels(1, scale=1.3) as (figure, (axes,)):
        for (method, (n_s, r)), colour in zip(clouds.items(), COLOURS, strict=False):
            # Smaller and fainter as they crowd, so that density shows.
            crowding = np.sqrt(max(n_s.size, 300) / 300)
            dots = {"s": max(9 / crowding, 0.5), "alpha": max(0.8 / crowding**0.5, 0.05)}
            axes.scatter(n_s, r, color=colour, linewidths=0, rasterized=True, **dots)
            axes.plot([], [], "o", color=colour, markersize=4, label=method)
        every_r = np.concatenate([r[np.isfinite(r)] for _, r in clouds.values()])
        axes.set(xlabel=label("n_s"), ylabel=label("r"))
        axes.set_yscale("log" if wide(every_r, 30) else "linear")
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderaxespad=0.1)
        axes.set_title(f"{n_s.size:,} draws", loc="right", size=9)
    return figure


def _edges(values: Array) -> Array:
    count = int(np.clip(2 * values.size ** (1 / 3), 8, 80)) + 1
    low, high = values.min(), values.max()
    if wide(values, _LOG_RATIO):
        return np.geomspace(low, high, count)
    if high - low <= _LEAST_SPREAD * abs(high):
        margin = 0.1 * abs(high) or 1.0
        return np.linspace(low - margin, high + margin, 22, dtype=float)
    return np.linspace(low, high, count, dtype=float)


def _draw_histogram(axes: Axes, name: str, column: Array) -> None:
    values = column[np.isfinite(column)]
    axes.set(xlabel=label(name), ylabel="draws")
    if values.size < column.size:
        axes.set_title(f"undefined in {column.size - values.size:,}", loc="right", size=9)
    if values.size == 0:
        axes.tick_params(labelbottom=False, labelleft=False)
        return
    counts, edges = np.histogram(values, _edges(values))
    axes.stairs(counts, edges, fill=True, color=COLOURS[0], alpha=0.3)
    axes.stairs(counts, edges, color=COLOURS[0])
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    if wide(values, _LOG_RATIO):
        axes.set_xscale("log")
    else:
        axes.xaxis.set_major_locator(MaxNLocator(4))


def histograms(columns: Mapping[str, ArrayLike], names: Sequence[str]) -> Figure:
    """A histogram of each named column."""
    if not 0 < len(names) <= _MOST_PANELS:
        raise mmc.InputError(f"choose from 1 to {_MOST_PANELS} columns, not {len(names)}")
    values = [_column(columns, name) for name in names]
    per_row = 2 if len(names) == 4 else 3
    with panels(len(names), columns=per_row, scale=0.8) as (figure, grid):
        for axes, name, column in zip(grid, names, values, strict=True):
            _draw_histogram(axes, name, column)
    return figure
