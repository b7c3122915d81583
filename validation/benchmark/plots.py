"""Time against the number of fields, and against the tolerance."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from validation.benchmark.against_itself import quadratics
from validation.benchmark.measure import EVERY, MAIN, Trial, by_spectrum, by_table, time_in_turns
from validation.paths import reference_model

_FIELDS = (1, 2, 3, 5, 10, 30, 100, 300, 1000)
_TOLERANCES = (1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8)
_MODELS = ("one_quadratic", "two_quadratic", "ten_quadratic", "curved_exp", "sharp_step")
_MAIN_LABEL = r"$\mathcal{P}_\mathcal{R}$, $\mathcal{P}_h$"


def _milliseconds(trials: list[Trial]) -> list[float]:
    return [1e3 * seconds for seconds in time_in_turns(trials)]


def _against_fields(axes: Axes) -> None:
    for label, work, counts in (
        ("every spectrum", by_spectrum(EVERY), _FIELDS[:-2]),
        (f"{_MAIN_LABEL} by spectrum", by_spectrum(MAIN), _FIELDS),
        (f"{_MAIN_LABEL} by table", by_table(MAIN), _FIELDS),
    ):
        times = _milliseconds([Trial(quadratics(count), work) for count in counts])
        axes.loglog(counts, times, "o-", label=label)
    axes.set(xlabel="$N_f$", title="Quadratic fields, tolerance $10^{-5}$")


def _against_tolerance(axes: Axes) -> None:
    for name in _MODELS:
        keys, work = reference_model(name), by_spectrum(MAIN)
        times = _milliseconds([Trial(keys, work, tolerance=each) for each in _TOLERANCES])
        axes.loglog(_TOLERANCES, times, "o-", label=name)
    axes.set(xlabel="tolerance", title=f"{_MAIN_LABEL} by spectrum")
    axes.margins(y=0.4)  # room for the legend


def draw(path: Path) -> None:
    """Both plots, side by side."""
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    for axes, fill in zip(
        figure.subplots(1, 2), (_against_fields, _against_tolerance), strict=True
    ):
        fill(axes)
        axes.set_ylabel("CPU ms for a background and 50 k")
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small", ncols=2)
    figure.savefig(path, dpi=110)
