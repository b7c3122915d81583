"""The background, and one mode, against the number of e-folds."""

from collections.abc import Sequence

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import mmc
from mmc._types import Columns
from mmc.plot._style import (
    COLOURS,
    DASHES,
    log_axis_with_legend,
    mark,
    panels,
    plain,
    plot_size,
    wide,
)

_EFOLDS = r"e-folds $N$"
_PLANCK = r"$[M_\mathrm{Pl}]$"
# Rates that pass through zero would otherwise stretch a log axis down to rounding.
_SMALLEST_RATE = 1e-5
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
    axes.set_ylabel(f"{plain(fields[0]) if len(fields) == 1 else 'fields'} {_PLANCK}")
    if len(fields) > 1:
        # Matplotlib would drop a name that starts with an underscore.
        legend = axes.legend(lines, ["field"] * len(lines))
        for text, name in zip(legend.get_texts(), fields, strict=True):
            text.set_text(plain(name))


def _draw_plane(axes: Axes, path: Columns, pivot: Columns, fields: Sequence[str]) -> None:
    """V against a lone field, or the path of the two fields that move the farthest."""
    farthest = sorted(fields, key=lambda name: -np.ptp(path[name]))[:2]
    x, y = [*sorted(farthest, key=fields.index), "V"][:2]
    axes.plot(path[x], path[y], color="0.25")
    for place, row, marker, name in [
        (path, 0, "o", "start"),
        (pivot, 0, "*", "pivot"),
        (path, -1, "s", "end"),
    ]:
        size = 9 if marker == "*" else 5
        axes.plot(place[x][row], place[y][row], marker, markersize=size, label=name)
    axes.set_xlabel(f"{plain(x)} {_PLANCK}")
    axes.set_ylabel(r"$V\ [M_\mathrm{Pl}^4]$" if len(fields) == 1 else f"{plain(y)} {_PLANCK}")
    axes.legend()


def _draw_rates(axes: Axes, path: Columns) -> None:
    symbols = {"epsilon": r"$\epsilon$", "eta": r"$|\eta|$", "turn_rate": "turn rate"}
    for (name, symbol), dashes in zip(symbols.items(), DASHES, strict=True):
        if path[name].any():
            axes.plot(path["N"], np.abs(path[name]), dashes, label=symbol)
    moving = path["epsilon"][1:]
    floor = min(_SMALLEST_RATE, 0.5 * moving[moving > 0].min(initial=1.0))
    axes.set_ylabel("slow-roll parameters")
    log_axis_with_legend(axes, floor)


def trajectory(model: mmc.Model, points: int | None = None) -> Figure:
    """The fields, their path, H, and the slow-roll parameters, with the pivot marked."""
    solution = model.solve()
    path = solution.trajectory(points=points or 4000)
    pivot = solution.crossings([model.get("k_pivot")])
    with panels(4) as (figure, (fields, plane, hubble, rates)):
        _draw_fields(fields, path, model.fields)
        _draw_plane(plane, path, pivot, model.fields)
        hubble.plot(path["N"], path["H"])
        hubble.set(yscale="log" if wide(path["H"], 10) else "linear", ylabel=f"$H$ {_PLANCK}")
        _draw_rates(rates, path)
        for axes in (fields, hubble, rates):
            mark(axes, pivot["N"][0], "pivot")
            axes.set(xlim=(0, path["N"][-1]), xlabel=_EFOLDS)
    return figure


def mode_history(model: mmc.Model, k: float | None = None, points: int | None = None) -> Figure:
    """The spectra of one mode, by default the pivot, from inside the horizon to the end."""
    k = model.get("k_pivot") if k is None else k
    solution = model.solve()
    history = solution.mode_history(k, points or 1000)
    efolds = history["N"]
    groups = {
        title: drawn
        for names, title in _MODE_PANELS.items()
        if (drawn := [name for name in names if history[name].any()])
    }
    crossing = solution.crossings([k])["N"][0]
    with panels(len(groups), columns=3) as (figure, grid):
        for axes, (title, names) in zip(grid, groups.items(), strict=True):
            for name, colour, dashes in zip(names, COLOURS, DASHES, strict=False):
                plot_size(axes, efolds, history[name], name, color=colour, linestyle=dashes)
            log_axis_with_legend(axes)
            mark(axes, crossing, "$k = aH$")
            axes.set(xlim=(efolds[0], efolds[-1]), xlabel=_EFOLDS, ylabel=title)
            axes.set_title(f"$k$ = {k:g} Mpc$^{{-1}}$", loc="right", size=9)
    return figure
