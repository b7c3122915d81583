"""Draws the figures of docs/gallery.md, one for each model in docs/examples/gallery.

python -m validation.gallery
"""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

import mmc
from mmc.plot._style import label, mark, panels, symbol
from validation.paths import ROOT

MODELS = ROOT / "docs/examples/gallery"
IMAGES = ROOT / "docs/images/gallery"
POINTS = 3000  # enough to draw a heavy field's oscillations
DOTS_PER_INCH = 110


def draw_background(axes: Axes, model: mmc.Model, solution: mmc.Solution) -> None:
    """The path of two fields, or epsilon for one. The dot is where the pivot leaves the horizon."""
    path = solution.trajectory(points=POINTS)
    if len(model.fields) == 2:
        x, y = (path[name] for name in model.fields)
        axes.set(xlabel=symbol(model.fields[0]), ylabel=symbol(model.fields[1]))
    else:
        x, y = path["N"], path["epsilon"]
        axes.set(xlabel="$N$", ylabel=symbol("epsilon"), yscale="log")
    axes.plot(x, y)
    pivot = solution["N_total"] - solution["N_pivot"]
    axes.plot(np.interp(pivot, path["N"], x), np.interp(pivot, path["N"], y), "o", markersize=4)


def draw_spectrum(axes: Axes, model: mmc.Model, solution: mmc.Solution) -> None:
    """P_R over the model's own range of k."""
    k = np.geomspace(model.output_k[0], model.output_k[-1], POINTS // 5)
    power = solution.table("P_R", k)
    axes.plot(k, power)
    axes.set(xscale="log", xlim=(k[0], k[-1]), xlabel=r"$k\ [\mathrm{Mpc}^{-1}]$")
    axes.set(yscale="log" if power.max() > 10 * power.min() else "linear", ylabel=label("P_R"))
    mark(axes, model.get("k_pivot"), "pivot")


def draw(source: Path, target: Path) -> None:
    """Writes one model's figure."""
    model = mmc.Model(source)
    solution = model.solve()
    with panels(2) as (figure, (left, right)):
        draw_background(left, model, solution)
        draw_spectrum(right, model, solution)
    figure.savefig(target, dpi=DOTS_PER_INCH)


def main() -> None:
    """Writes them all."""
    IMAGES.mkdir(exist_ok=True)
    for source in sorted(MODELS.glob("*.yaml")):
        draw(source, IMAGES / f"{source.stem}.png")


if __name__ == "__main__":
    main()
