"""The paper's three figures."""

import numpy as np
from matplotlib.figure import Figure

import mmc
from validation.paper.models import K_PIVOT, N_PIVOT, ROUNDING, PaperModels


def _figure(rows: int, columns: int) -> Figure:
    figure = Figure(figsize=(5 * columns, 3.9 * rows), layout="constrained")
    figure.subplots(rows, columns)
    return figure


def _label(name: str) -> str:
    return f"${mmc.label(name)}$"


def isocurvature(models: PaperModels) -> Figure:
    """Figure 1: the pivot mode of two quadratic fields, from leaving the horizon to the end."""
    history, figure = models.pivot_history(), _figure(1, 2)
    left, right = figure.axes
    efolds, adiabatic = history["N"], history["P_pressure_ad"]
    left.semilogy(efolds, adiabatic, "C2", label=r"$\mathcal{P}_{\delta P, \mathrm{ad}}$")
    left.semilogy(efolds, history["P_nad"], "C0", label=_label("P_nad"))
    floor, bottom = ROUNDING * adiabatic, history["P_nad"].min()
    left.fill_between(efolds, bottom, floor, color="0.88", label="lost to rounding in the paper")
    for name, style in (("P_R", "C2"), ("P_S", "C3"), ("P_ent", "C0--")):
        right.semilogy(efolds, history[name], style, label=_label(name))
    for axes in figure.axes:
        axes.set(xlabel="e-folds since $k_*$ left the horizon", ylabel="power", xlim=(0, N_PIVOT))
        axes.legend(loc="lower left")
    return figure


def step_background(models: PaperModels) -> Figure:
    """Figure 2: where the ten steps are, and the fields as they pass them."""
    figure, parameters = _figure(1, 2), models.step_keys["parameters"]
    left, right = figure.axes
    masses = 1e6 * np.sqrt(parameters["m2"])
    left.plot(
        masses,
        parameters["phi_step"],
        "o",
        mfc="none",
        markersize=10,
        label="MultiModeCode's input",
    )
    left.plot(masses, models.pivot_fields(), ".", label="libmmc")
    left.set(xlabel=r"$m_I \, / \, 10^{-6} M_\mathrm{Pl}$", ylabel=r"step position $\bar\Phi_I$")
    left.legend()
    end = models.step["N_total"]
    path = models.step.trajectory(np.linspace(end - 75, end, 400))
    for i in range(len(masses)):
        right.plot(path["N"] - (end - N_PIVOT), path[f"phi_{i + 1}"], linewidth=1)
    right.axvline(0, color="0.5", linewidth=1)
    right.plot(0 * masses, parameters["phi_step"], "b.", label="steps")
    right.set(xlabel="e-folds since $k_*$ left the horizon", ylabel=r"$\phi_I / M_\mathrm{Pl}$")
    right.legend()
    return figure


def step_spectra(models: PaperModels) -> Figure:
    """Figure 3: four spectra, with and without the steps."""
    figure, k = _figure(2, 2), np.geomspace(1e-5, 10, 1500)
    for axes, name in zip(figure.axes, ("P_R", "P_h", "P_S", "P_ent"), strict=True):
        axes.semilogx(k, models.smooth.table(name, k), "C0--", label="$c_I = 0$")
        axes.semilogx(k, models.step.table(name, k), "C2", linewidth=1, label="$c_I = 10^{-3}$")
        axes.axvline(K_PIVOT, color="0.6", linewidth=1)
        axes.set(xlabel=r"$k$ [Mpc$^{-1}$]", ylabel=_label(name), xlim=(k[0], k[-1]))
    figure.axes[0].legend()
    return figure
