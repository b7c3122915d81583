"""One model's predictions in the plane of n_s and r, beside the published ranges."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

import mmc
from mmc import _progress
from mmc._arguments import real_numbers
from mmc._types import Array
from mmc.plot._style import COLOURS, DASHES, label, panels, typeset, wide

# The k (1/Mpc) at which the ranges are quoted. docs/plots.md cites them.
_QUOTED_K = 0.05
_N_S = {"Planck 2018": (0.9649, 0.0042), "ACT DR6 + Planck + DESI": (0.974, 0.003)}
_R_LIMIT = 0.036
_USUAL_EFOLDS = (50, 60, 11)
_MOST_CURVES = 6


def _point(model: mmc.Model, numbers: Mapping[str, float]) -> tuple[float, float]:
    solution = model.solve(**numbers)
    if numbers.get("k_pivot", model.get("k_pivot")) == _QUOTED_K:
        return solution["n_s"], solution["r"]
    return solution.at("n_s", _QUOTED_K), solution.at("r", _QUOTED_K)


def _points(model: mmc.Model, grid: Sequence[Mapping[str, float]]) -> Array:
    """n_s and r for each set of numbers, or NaN where it has no result."""
    points = np.full((len(grid), 2), np.nan)
    errors = []
    for i, numbers in enumerate(_progress.counted(grid, "point")):
        try:
            points[i] = _point(model, numbers)
        except (mmc.Rejected, mmc.SolverError) as error:
            errors.append(error)
    if len(errors) == len(grid):
        raise errors[0]
    return points


def _checked(model: mmc.Model, vary: Mapping[str, ArrayLike]) -> dict[str, list[float]]:
    if not vary and "N_reh" in model.observables:
        names = ", ".join(name for name in model.parameters if not name.startswith("dphi0"))
        raise mmc.InputError(f"reheating fixes N_pivot, so choose what to vary, from: {names}")
    given = vary or {"N_pivot": np.linspace(*_USUAL_EFOLDS)}
    values = {name: real_numbers(name, each).ravel().tolist() for name, each in given.items()}
    sizes = [len(each) for each in values.values()]
    if len(sizes) > 2 or 0 in sizes or max(sizes[1:], default=1) > _MOST_CURVES:
        raise mmc.InputError(
            f"give values of one number, and at most {_MOST_CURVES} values of a second"
        )
    return values


def _draw_ranges(axes: Axes) -> None:
    for (name, (mean, sigma)), colour in zip(_N_S.items(), COLOURS, strict=False):
        shade: dict[str, Any] = {"color": colour, "alpha": 0.16, "linewidth": 0, "zorder": 0}
        axes.axvspan(mean - 2 * sigma, mean + 2 * sigma, **shade)
        axes.axvspan(mean - sigma, mean + sigma, label=name, **shade)
    axes.axhline(_R_LIMIT, color=COLOURS[2], linewidth=1, label="BICEP/Keck 2018, 95% limit")


def _name_ends(axes: Axes, points: Array, name: str, values: Sequence[float]) -> None:
    """Writes the first and the last value that have a result, on opposite sides of the curve."""
    found = np.flatnonzero(np.isfinite(points[:, 0]))
    if found.size == 0:
        return
    upper, lower = sorted((found[0], found[-1]), key=lambda i: -points[i, 1])
    for i, side in {lower: -1, upper: 1}.items():
        axes.annotate(
            f"{label(name)} = {typeset(values[i])}",
            tuple(points[i]),
            xytext=(0, 5 * side),
            textcoords="offset points",
            ha="center",
            va="bottom" if side > 0 else "top",
            size=9,
        )


def track(model: mmc.Model, /, **vary: ArrayLike) -> Figure:
    """n_s and r at k = 0.05/Mpc as a number varies: by default N_pivot, from 50 to 60.

    A second number gives one curve for each of its values, as in
    `track(model, alpha=np.geomspace(0.1, 100, 20), N_pivot=[50, 60])`.
    """
    (name, values), *second = _checked(model, vary).items()
    curves = [{other: value} for other, each in second for value in each] or [{}]
    grid = [{name: value} | fixed for fixed in curves for value in values]
    points = _points(model, grid).reshape(len(curves), -1, 2)
    with panels(1, scale=1.45) as (figure, (axes,)):
        for i, (fixed, curve) in enumerate(zip(curves, points, strict=True)):
            text = "".join(f"{label(other)} = {typeset(value)}" for other, value in fixed.items())
            style: dict[str, Any] = {
                "color": "k" if i < len(DASHES) else "0.5",
                "ls": DASHES[i % len(DASHES)],
            }
            axes.plot(*curve.T, marker="o", markersize=2.5, label=text or None, **style)
        _name_ends(axes, points[np.isfinite(points).sum(axis=(1, 2)).argmax()], name, values)
        _draw_ranges(axes)
        r = points[..., 1][np.isfinite(points[..., 1])]
        axes.set_yscale("log" if wide(np.append(r, _R_LIMIT), 5) else "linear")
        axes.margins(0.12)
        if axes.get_yscale() == "linear":
            axes.set_ylim(0, 1.15 * max(r.max(), _R_LIMIT))
        axes.set(xlabel=f"{label('n_s')} at 0.05 Mpc$^{{-1}}$", ylabel="$r_{0.05}$")
        if r.size < len(grid):
            lost = f"no result at {len(grid) - r.size} of {len(grid)} points"
            axes.text(0.02, 0.03, lost, transform=axes.transAxes, size=9)
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, fontsize=9)
    return figure
