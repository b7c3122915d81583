"""Spectra against k."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import mmc
from mmc._types import Array, Columns
from mmc.plot._style import (
    COLOURS,
    DASHES,
    label,
    log_axis_with_legend,
    mark,
    panels,
    plot_size,
    wide,
)

_DEFAULT_RANGE = (1e-5, 10.0)
_LEAST_POINTS = 400
# Straight segments need about four times the points of a spline that is good to the eye.
_VISIBLE_ERROR = 1e-3
_SEGMENTS_PER_POINT = 4
_OWN_PANEL = ("P_R", "P_h", "cos_delta")
# P_nad has other units, and P_cross depends on the basis, so they are drawn only when named.
_USUAL = ("P_R", "P_h", "P_S", "P_RS", "P_ent", "P_cdm", "P_R_cdm", "cos_delta")


def _wavenumbers(
    model: mmc.Model, solution: mmc.Solution, ends: tuple[float, float] | None, points: int | None
) -> Array:
    if ends is None:
        k = model.output_k
        ends = (k.min(), k.max()) if k.min() < k.max() else _DEFAULT_RANGE
    needed = solution.table_points("P_R", *ends, _VISIBLE_ERROR)
    return np.geomspace(*ends, points or max(_LEAST_POINTS, _SEGMENTS_PER_POINT * needed))


def _table(solution: mmc.Solution, name: str, k: Array) -> Array:
    try:
        return solution.table(name, k)
    except mmc.Undefined:
        return np.zeros_like(k)
    except mmc.SolverError as error:
        message = f"{name}: {error}; name the spectra to plot the others without it"
        raise mmc.SolverError(message, error.reason) from None


def _groups(values: Columns) -> list[list[str]]:
    """The spectra of each panel, in the order of their first names."""
    groups: dict[str, list[str]] = {}
    for name in values:
        groups.setdefault(name if name in _OWN_PANEL else "", []).append(name)
    return list(groups.values())


def _draw_alone(axes: Axes, k: Array, name: str, y: Array) -> None:
    axes.plot(k, y)
    axes.set_ylabel(label(name))
    if wide(y, 10):
        axes.set_yscale("log")


def _draw_together(axes: Axes, k: Array, values: Columns) -> None:
    for i, (name, y) in enumerate(values.items()):
        style = {"color": COLOURS[i % len(COLOURS)], "linestyle": DASHES[i % len(DASHES)]}
        plot_size(axes, k, y, name, **style)
    axes.set_ylabel(r"$\mathcal{P}(k)$")


def _mark_bounds(axes: Axes, k: Array, solution: mmc.Solution, names: list[str]) -> None:
    """Hangs triangles on the parts of each curve that are only upper bounds."""
    # Each flag costs a solve.
    sample = np.linspace(0, len(k) - 1, min(len(k), 25)).round().astype(int)
    marked = False
    for name, line in zip(names, list(axes.lines), strict=True):
        bounds = sample[solution.is_bound(name, k[sample])]
        y = np.asarray(line.get_ydata())
        axes.plot(k[bounds], y[bounds], "v", color=line.get_color(), markersize=3.5)
        marked = marked or bounds.size > 0
    if marked:
        axes.plot([], [], "v", color="0.3", markersize=3.5, label="upper bound")


def spectra(
    model: mmc.Model,
    k_range: tuple[float, float] | None = None,
    names: Sequence[str] | None = None,
    points: int | None = None,
) -> Figure:
    """Spectra against k: by default the usual ones of the model's `output`, over its range of k.

    A spectrum that is undefined or zero everywhere, as isocurvature is with one field, is left out.
    """
    solution = model.solve()
    k = _wavenumbers(model, solution, k_range, points)
    selected = model.output_spectra
    chosen = names or [name for name in _USUAL if name in selected] or selected
    values = {name: y for name in chosen if (y := _table(solution, name, k)).any()}
    if not values:
        raise mmc.InputError("nothing to plot: the chosen spectra are zero in this model")
    groups = _groups(values)
    with panels(len(groups)) as (figure, grid):
        for axes, group in zip(grid, groups, strict=True):
            if group[0] in _OWN_PANEL:
                _draw_alone(axes, k, group[0], values[group[0]])
            else:
                _draw_together(axes, k, {name: values[name] for name in group})
            _mark_bounds(axes, k, solution, group)
            if group[0] not in _OWN_PANEL:
                log_axis_with_legend(axes)
            elif axes.get_legend_handles_labels()[0]:
                axes.legend()
            if k[0] < (pivot := model.get("k_pivot")) < k[-1]:
                mark(axes, pivot, "pivot")
            axes.set(xscale="log", xlim=(k[0], k[-1]), xlabel=r"$k\ [\mathrm{Mpc}^{-1}]$")
    return figure
