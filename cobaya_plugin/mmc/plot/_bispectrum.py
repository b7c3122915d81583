"""The bispectrum's shape over the plane of triangles, and its size against scale."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import CenteredNorm
from matplotlib.figure import Figure

import mmc
from mmc._types import Array
from mmc.plot._style import DASHES, label, mark, panels

_K_RANGE = (1e-3, 0.2)  # 1/Mpc: the longest sides that the CMB constrains
_POINTS = 300
_DIVISIONS = 48  # of the longest side, in the plane; even, so that the folded corner is a point
# The two shorter sides, over the longest.
_TRIANGLES = {"equilateral": (1, 1), "folded": (0.5, 0.5), "squeezed": (1, 0.05)}
_NAMED_CORNERS = {
    "squeezed": (0.02, 1.01, "left", "bottom"),
    "equilateral": (1, 1.01, "right", "bottom"),
    "folded": (0.5, 0.49, "center", "top"),
}


def _f_nl_where_defined(solution: mmc.Solution, k: Array, ratios: Sequence[float]) -> Array:
    """NaN for each triangle with a side that inflation is too short for."""
    try:
        return np.asarray(solution.bispectrum("f_NL", k, k * ratios[0], k * ratios[1]))
    except mmc.Rejected:
        if len(k) == 1:
            return np.array([math.nan])
    return np.concatenate([_f_nl_where_defined(solution, h, ratios) for h in np.array_split(k, 2)])


def _draw_shape(figure: Figure, axes: Axes, solution: mmc.Solution, k: float) -> None:
    middle, shortest = np.indices((_DIVISIONS + 1, _DIVISIONS + 1))
    closes = (shortest > 0) & (shortest <= middle) & (shortest + middle >= _DIVISIONS)
    x, y = shortest[closes] / _DIVISIONS, middle[closes] / _DIVISIONS
    # In this unit, an equilateral triangle's shape is its f_NL.
    unit = 18 / 5 * (2 * math.pi**2 * solution.spectrum("P_R", [k])[0]) ** 2
    shape = solution.bispectrum("shape", k, k * y, k * x) / unit
    # A local shape diverges in the squeezed corner, which would take every colour.
    limit = np.quantile(np.abs(shape), 0.97)
    signs = (shape.min() < 0, shape.max() > 0)
    if all(signs):
        colours, norm = "RdBu_r", CenteredNorm(halfrange=limit)
    else:
        colours, norm = "Blues_r" if signs[0] else "Reds", None
    image = axes.tripcolor(x, y, shape, shading="gouraud", cmap=colours, norm=norm, rasterized=True)
    if norm is None:
        image.set_clim(-limit * signs[0], limit * signs[1])
    text = r"$5\,(k_1 k_2 k_3)^2 B\,/\,72 \pi^4 \mathcal{P}_\mathcal{R}^2(k_1)$"
    extend = "both" if all(signs) else "min" if signs[0] else "max"
    figure.colorbar(image, ax=axes, label=text, extend=extend)
    axes.plot([0, 1, 0.5, 0], [1, 1, 0.5, 1], color="0.35", linewidth=0.5)
    for name, (across, up, horizontal, vertical) in _NAMED_CORNERS.items():
        axes.text(across, up, name, ha=horizontal, va=vertical, color="0.35", size=9)
    axes.set(xlim=(-0.02, 1.02), ylim=(0.43, 1.07), xlabel="$k_3 / k_1$", ylabel="$k_2 / k_1$")
    axes.set_title(rf"$k_1 = {k:.3g}\ \mathrm{{Mpc}}^{{-1}}$", size=10)


def _draw_scales(axes: Axes, solution: mmc.Solution, k: Array) -> None:
    for (name, ratios), dashes in zip(_TRIANGLES.items(), DASHES, strict=True):
        axes.plot(k, _f_nl_where_defined(solution, k, ratios), dashes, label=name, linewidth=1)
    axes.set(xscale="log", xlim=(k[0], k[-1]), ylabel=label("f_NL"))
    axes.set_xlabel(r"$k_1\ [\mathrm{Mpc}^{-1}]$")
    axes.legend()


def bispectrum(
    model: mmc.Model,
    k_range: Sequence[float] | None = None,
    k: float | None = None,
    points: int | None = None,
) -> Figure:
    """The shape of triangles whose longest side is k, and f_NL of three kinds over a range of it.

    Wavenumbers are in 1/Mpc. By default, k is the middle of the range, in ln k.
    """
    low, high = _K_RANGE if k_range is None else k_range
    if not 0 < low < high < math.inf:
        raise mmc.InputError("k_range needs two positive wavenumbers; give the smaller one first")
    solution, longest = model.solve(), math.sqrt(low * high) if k is None else k
    with panels(2, scale=1.25) as (figure, (left, right)):
        _draw_shape(figure, left, solution, longest)
        _draw_scales(right, solution, np.geomspace(low, high, points or _POINTS))
        if low <= longest <= high:
            mark(right, longest, "shape")
    return figure
