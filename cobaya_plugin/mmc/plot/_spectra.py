"""Spectra against k."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

import mmc
from mmc import _progress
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
_OWN_PANEL = ("P_R", "P_h", "cos_delta", "Omega_GW", "Omega_GW_h2")
_BOUND_MARKS = 25  # along a curve; each costs a solve
# P_nad has other units, and P_cross depends on the basis, so they are drawn only when named.
_USUAL = ("P_R", "P_h", "P_S", "P_RS", "P_ent", "P_cdm", "P_R_cdm", "cos_delta")

Indices = NDArray[np.intp]


def _wavenumbers(
    model: mmc.Model, solution: mmc.Solution, ends: tuple[float, float] | None, points: int | None
) -> Array:
    if ends is None:
        k = model.output_k
        ends = (k.min(), k.max()) if k.min() < k.max() else _DEFAULT_RANGE
    needed = solution.table_points("P_R", *ends, _VISIBLE_ERROR)
    return np.geomspace(*ends, points or max(_LEAST_POINTS, _SEGMENTS_PER_POINT * needed))


def _table(solution: mmc.Solution, name: str, k: Array, *, is_alone: bool) -> Array:
    _progress.doing(f"computing {name}")
    try:
        return solution.table(name, k)
    except mmc.Undefined:
        if is_alone:
            raise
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
    axes.plot(k, y, marker="o" if k.size < _BOUND_MARKS else None, markersize=3)
    axes.set_ylabel(label(name))
    if wide(y[y != 0], 10):
        axes.set_yscale("log")


def _draw_together(axes: Axes, k: Array, values: Columns) -> None:
    for i, (name, y) in enumerate(values.items()):
        style = {"color": COLOURS[i % len(COLOURS)], "linestyle": DASHES[i % len(DASHES)]}
        plot_size(axes, k, y, name, marker="o" if k.size == 1 else None, **style)
    axes.set_ylabel(r"$\mathcal{P}(k)$")


def _spread(indices: Indices) -> Indices:
    count = min(indices.size, _BOUND_MARKS)
    return indices.take(np.linspace(0, indices.size - 1, count).round().astype(np.intp))


def _mark_bounds(axes: Axes, k: Array, bounds: Sequence[Indices]) -> None:
    """Hangs triangles on the parts of each curve that are only upper bounds."""
    for indices, line in zip(map(_spread, bounds), list(axes.lines), strict=True):
        y = np.asarray(line.get_ydata())
        axes.plot(k[indices], y[indices], "v", color=line.get_color(), markersize=3.5)
    if any(indices.size for indices in bounds):
        axes.plot([], [], "v", color="0.3", markersize=3.5, label="upper bound")


def usual(names: Sequence[str]) -> Sequence[str]:
    """Those of these spectra that are drawn unless the user names others."""
    return [name for name in (*_USUAL, "Omega_GW", "Omega_GW_h2") if name in names] or names


def draw_spectra(
    k: Array,
    spectra: Columns,
    bounds: Callable[[str], Indices],
    pivot: float | None = None,
    hertz: Array | None = None,
) -> Figure:
    """Draws against k, or the same in hertz. `bounds(name)` gives the rows of upper bounds."""
    values = {name: y for name, y in spectra.items() if np.nan_to_num(y).any()}
    if not values:
        raise mmc.InputError("nothing to plot: the chosen spectra are zero in this model")
    x, title = (k, r"$k\ [\mathrm{Mpc}^{-1}]$") if hertz is None else (hertz, "$f$ [Hz]")
    groups = _groups(values)
    with panels(len(groups)) as (figure, grid):
        for axes, group in zip(grid, groups, strict=True):
            if group[0] in _OWN_PANEL:
                _draw_alone(axes, x, group[0], values[group[0]])
            else:
                _draw_together(axes, x, {name: values[name] for name in group})
            _mark_bounds(axes, x, [bounds(name) for name in group])
            if group[0] not in _OWN_PANEL:
                log_axis_with_legend(axes)
            elif axes.get_legend_handles_labels()[0]:
                axes.legend()
            if pivot is not None and k[0] < pivot < k[-1]:
                mark(axes, pivot * x[0] / k[0], "pivot")
            axes.set(xscale="log", xlabel=title)
            if x[0] < x[-1]:
                axes.set_xlim(x[0], x[-1])
    return figure


def spectra(
    model: mmc.Model,
    k_range: tuple[float, float] | None = None,
    names: Sequence[str] | None = None,
    points: int | None = None,
    hertz_range: tuple[float, float] | None = None,
) -> Figure:
    """Spectra against k: by default the usual ones of the model's `output`, over its range of k.

    With `hertz_range` they are drawn against the frequency today. A spectrum that is undefined or
    zero everywhere, as isocurvature is with one field, is left out.
    """
    if hertz_range is not None:
        if k_range is not None:
            raise mmc.InputError("give either k_range or hertz_range")
        k_range = (mmc.k_of_frequency(hertz_range[0]), mmc.k_of_frequency(hertz_range[1]))
    solution = model.solve()
    k = _wavenumbers(model, solution, k_range, points)
    chosen = names or usual(model.output_spectra) or ["P_R", "P_h"]
    sample = _spread(np.arange(k.size))
    return draw_spectra(
        k,
        {name: _table(solution, name, k, is_alone=len(chosen) == 1) for name in chosen},
        lambda name: sample[solution.is_bound(name, k[sample])],
        model.get("k_pivot"),
        None if hertz_range is None else k / mmc.k_of_frequency(1.0),
    )
