"""The densities of the fields and of the radiation, from the end of inflation onwards."""

import numpy as np
from matplotlib.figure import Figure

import mmc
from mmc._types import Columns
from mmc.plot._style import COLOURS, log_axis_with_legend, mark, panels, symbol

# A field that has decayed falls without limit, so the axis stops this far below the last density.
_DEPTH = 1e-4
_LEAST_SHARE = 1e-10


def draw_reheating(history: Columns, reheated: float | None = None) -> Figure:
    """Draws the columns of `reheating_history`. `reheated` is N_reh."""
    efolds, total = history["N"], 3 * history["H"] ** 2
    fields = [name for name in history if name.startswith("rho_") and name != "rho_radiation"]
    curves = {symbol(name.removeprefix("rho_")): history[name] for name in fields}
    if len(fields) >= len(COLOURS):
        curves = {f"{len(fields)} fields": np.sum(list(curves.values()), axis=0)}
    with panels(3, columns=3, scale=0.9) as (figure, grid):
        densities, shares, state = grid
        for axes, unit, floor in (
            (densities, 1, _DEPTH * total[-1]),
            (shares, total, _LEAST_SHARE),
        ):
            for name, density in curves.items():
                # Matplotlib would drop a name that starts with an underscore.
                axes.plot(efolds, density / unit, label=f" {name}")
            axes.plot(efolds, history["rho_radiation"] / unit, "k--", label="radiation")
            axes.set_yscale("log", nonpositive="mask")
            axes.set_ylim(floor, 2 * np.max(total / unit))
        log_axis_with_legend(densities)
        densities.set_ylabel(r"$\rho\ [M_\mathrm{Pl}^4]$")
        shares.set_ylabel("share of the density")
        state.plot(efolds, history["w"], color="0.25", linewidth=0.8)
        state.set(ylabel="$w$", ylim=(-1.05, 1.05))
        for axes in grid:
            if reheated is not None:
                mark(axes, reheated, r"$N_\mathrm{reh}$")
            axes.set(xlim=(efolds[0], efolds[-1] or None), xlabel="e-folds after inflation")
    return figure


def reheating(model: mmc.Model, points: int | None = None) -> Figure:
    """The densities, their shares of the whole, and w, for a model with `reheating.decay`."""
    solution = model.solve()
    return draw_reheating(solution.reheating_history(points or 2000), solution["N_reh"])
