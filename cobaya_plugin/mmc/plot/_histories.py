"""The background, and one mode, against the number of e-folds."""

from collections.abc import Sequence

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

import mmc
from mmc import _progress
from mmc._types import Array, Columns
from mmc.plot._style import (
    COLOURS,
    DASHES,
    log_axis_with_legend,
    mark,
    panels,
    plot_size,
    symbol,
    typeset,
    wide,
)

_EFOLDS = r"e-folds $N$"
_PLANCK = r"$[M_\mathrm{Pl}]$"
# eta is drawn on a linear axis up to this size, and beyond it on one that is logarithmic both ways.
_LINEAR_ETA = 0.05
# Isocurvature may fall by a hundred decades, which would flatten P_R in a shared panel.
_MODE_PANELS = {
    ("P_R", "P_h"): r"$\mathcal{P}$",
    ("P_S", "P_RS", "P_ent"): r"isocurvature $\mathcal{P}$",
    ("P_pressure", "P_pressure_ad", "P_nad"): r"pressure $\mathcal{P}$ $[M_\mathrm{Pl}^8]$",
}


def _draw_fields(axes: Axes, path: Columns, fields: Sequence[str]) -> None:
    if len(fields) > len(COLOURS):
        shades = mpl.colormaps["viridis"](np.linspace(0, 0.9, len(fields)))
        for name, shade in zip(fields, shades, strict=True):
            axes.plot(path["N"], path[name], color=shade, linewidth=0.6)
        axes.set_ylabel(f"{len(fields)} fields {_PLANCK}")
        return
    lines = [axes.plot(path["N"], path[name])[0] for name in fields]
    axes.set_ylabel(f"{symbol(fields[0]) if len(fields) == 1 else 'fields'} {_PLANCK}")
    if len(fields) > 1:
        # Matplotlib would drop a name that starts with an underscore.
        legend = axes.legend(lines, ["field"] * len(lines))
        for text, name in zip(legend.get_texts(), fields, strict=True):
            text.set_text(symbol(name))


def _draw_plane(axes: Axes, path: Columns, pivot: Columns | None, fields: Sequence[str]) -> None:
    """V against a lone field, or the path of the two fields that move the farthest."""
    farthest = sorted(fields, key=lambda name: -np.ptp(path[name]))[:2]
    x, y = [*sorted(farthest, key=fields.index), "V"][:2]
    axes.plot(path[x], path[y], color="0.25")
    for place, row, marker, name in [
        (path, 0, "o", "start"),
        (pivot, 0, "*", "pivot"),
        (path, -1, "s", "end"),
    ]:
        if place is not None:
            size = 9 if marker == "*" else 5
            axes.plot(place[x][row], place[y][row], marker, markersize=size, label=name)
    axes.set_xlabel(f"{symbol(x)} {_PLANCK}")
    axes.set_ylabel(r"$V\ [M_\mathrm{Pl}^4]$" if len(fields) == 1 else f"{symbol(y)} {_PLANCK}")
    axes.legend()


def _draw_positive(axes: Axes, efolds: Array, y: Array, title: str) -> None:
    axes.plot(efolds, y)
    axes.set(yscale="log" if wide(y[y != 0], 10) else "linear", ylabel=title)


def _draw_eta(axes: Axes, path: Columns) -> None:
    eta = path["eta"]
    axes.plot(path["N"], eta)
    axes.axhline(0, color="0.55", linewidth=0.5, zorder=0)
    low, high = np.nanmin(eta, initial=0), np.nanmax(eta, initial=0)
    if max(-low, high) > 10 * _LINEAR_ETA:
        axes.set_yscale("asinh", linear_width=_LINEAR_ETA)
        sizes = [10.0**n for n in range(-1, 9)]
        axes.set_yticks([0, *sizes, *(-size for size in sizes)])
        axes.yaxis.set_major_formatter("${x:g}$")
        axes.yaxis.set_minor_locator(NullLocator())
        axes.set_ylim(1.5 * low - _LINEAR_ETA / 4, 1.5 * high + _LINEAR_ETA / 4)
    axes.set_ylabel(r"$\eta = \mathrm{d}\ln\epsilon\,/\,\mathrm{d}N$")


def draw_trajectory(path: Columns, fields: Sequence[str], pivot: Columns | None = None) -> Figure:
    """Draws a trajectory's columns. `pivot` has the same columns, for the pivot's exit."""
    efolds = path["N"]
    if list(fields) == ["phi_1"]:  # as `fields: 1` names it
        path = path | {"phi": path["phi_1"], "dphi_dN": path["dphi_1_dN"]}
        pivot = pivot and pivot | {"phi": pivot["phi_1"]}
        fields = ["phi"]
    with panels(6, columns=3, scale=0.9) as (figure, grid):
        positions, plane, hubble, epsilon, eta, last = grid
        _draw_fields(positions, path, fields)
        _draw_plane(plane, path, pivot, fields)
        _draw_positive(hubble, efolds, path["H"], f"$H$ {_PLANCK}")
        _draw_positive(epsilon, efolds, path["epsilon"], r"$\epsilon$")
        _draw_eta(eta, path)
        if len(fields) > 1:
            last.plot(efolds, path["turn_rate"])
            last.set_ylabel("turn rate")
        else:
            last.plot(efolds, path[f"d{fields[0]}_dN"])
            last.set_ylabel(f"d{symbol(fields[0])}/d$N$ {_PLANCK}")
        for axes in (positions, hubble, epsilon, eta, last):
            if pivot is not None:
                mark(axes, pivot["N"][0], "pivot")
            axes.set_xlabel(_EFOLDS)
            axes.margins(x=0)
    return figure


def trajectory(model: mmc.Model, points: int | None = None) -> Figure:
    """The fields, their path, H, epsilon, eta and the turn rate, with the pivot marked."""
    solution = model.solve()
    pivot = solution.crossings([model.get("k_pivot")])
    return draw_trajectory(solution.trajectory(points=points or 4000), model.fields, pivot)


def draw_mode(history: Columns, crossing: float | None = None, k: float | None = None) -> Figure:
    """Draws a mode's history. `crossing` is N where it leaves the horizon."""
    efolds = history["N"]
    groups = {
        title: drawn
        for names, title in _MODE_PANELS.items()
        if (drawn := [name for name in names if name in history and history[name].any()])
    }
    with panels(len(groups), columns=3) as (figure, grid):
        for axes, (title, names) in zip(grid, groups.items(), strict=True):
            for name, colour, dashes in zip(names, COLOURS, DASHES, strict=False):
                plot_size(axes, efolds, history[name], name, color=colour, linestyle=dashes)
            log_axis_with_legend(axes)
            if crossing is not None:
                mark(axes, crossing, "$k = aH$")
            axes.set(xlim=(efolds[0], efolds[-1]), xlabel=_EFOLDS, ylabel=title)
        if k is not None:
            figure.suptitle(f"$k$ = {typeset(k)} Mpc$^{{-1}}$", size=10)
    return figure


def mode_history(model: mmc.Model, k: float | None = None, points: int | None = None) -> Figure:
    """The spectra of one mode, by default the pivot, from inside the horizon to the end."""
    k = model.get("k_pivot") if k is None else k
    solution = model.solve()
    _progress.doing("following the mode")
    history = solution.mode_history(k, points or 1000)
    return draw_mode(history, solution.crossings([k])["N"][0], k)
