"""P_R over every scale that leaves the horizon, and the gravitational waves that it induces."""

import contextlib
import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import mmc
from mmc._types import Array
from mmc.plot._style import COLOURS, label, mark, panels

_HORIZON_TODAY = 2e-4  # 1/Mpc
_POINTS = 1000
# Nominal bands, in Hz.
_BANDS = {"pulsar timing": (1e-9, 1e-7), "LISA": (1e-4, 1e-1)}
_PER_HERTZ = mmc.k_of_frequency(1.0)


def _last_k(solution: mmc.Solution, pivot: float) -> float:
    """Just below aH at the end of inflation, in 1/Mpc."""
    ln_k = math.log(pivot * solution["H_end"] / solution["H_pivot"]) + solution["N_pivot"]
    return 0.99 * math.exp(min(ln_k, 600))


def _where_defined(solution: mmc.Solution, name: str, k: Array) -> Array:
    """A spectrum, with NaN at each k for which the model has none."""
    try:
        return solution.table(name, k)
    except (mmc.Undefined, mmc.Rejected):
        if len(k) == 1:
            return np.array([math.nan])
    return np.concatenate([_where_defined(solution, name, half) for half in np.array_split(k, 2)])


def _draw_curve(axes: Axes, x: Array, y: Array, name: str) -> None:
    axes.set(xscale="log", yscale="log", xlim=(x[0], x[-1]), ylabel=label(name))
    if np.isnan(y).all():
        axes.text(0.5, 0.5, "undefined at every scale", transform=axes.transAxes, ha="center")
    else:
        axes.plot(x, y)


def _mark_bands(axes: Axes, per_hertz: float) -> None:
    left, right = axes.get_xlim()
    for (name, band), colour in zip(_BANDS.items(), COLOURS[1:], strict=False):
        low, high = max(band[0] * per_hertz, left), min(band[1] * per_hertz, right)
        if low < high:
            axes.axvspan(low, high, color=colour, alpha=0.15, linewidth=0, zorder=0)
            place = axes.get_xaxis_transform()
            centre = math.sqrt(low * high)
            axes.text(centre, 1.02, name, transform=place, ha="center", va="bottom", color=colour)


def small_scales(model: mmc.Model, points: int | None = None) -> Figure:
    """P_R from today's horizon to the end of inflation, and Omega_GW h^2 against frequency.

    The bands of pulsar timing and of LISA are shaded. A curve stops where it is undefined.
    """
    solution = model.solve()
    pivot = model.get("k_pivot")
    k = np.geomspace(min(_HORIZON_TODAY, pivot), _last_k(solution, pivot), points or _POINTS)
    # However narrow the peak, it is drawn, with the resonance of its waves at 2 / sqrt(3) of it.
    with contextlib.suppress(mmc.Undefined):
        k = np.union1d(k, np.minimum(solution["k_peak"] * np.array([1, 2 / math.sqrt(3)]), k[-1]))
    waves = _where_defined(solution, "Omega_GW_h2", k)
    with panels(2, columns=1, scale=1.3) as (figure, (upper, lower)):
        _draw_curve(upper, k, _where_defined(solution, "P_R", k), "P_R")
        _draw_curve(lower, k / _PER_HERTZ, waves, "Omega_GW_h2")
        upper.set_xlabel(r"$k\ [\mathrm{Mpc}^{-1}]$")
        lower.set_xlabel(r"$f\ [\mathrm{Hz}]$")
        mark(upper, pivot, "pivot")
        _mark_bands(upper, _PER_HERTZ)
        _mark_bands(lower, 1)
    return figure
