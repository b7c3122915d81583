"""The look that all figures share. Matplotlib's global settings are left as they were."""

import contextlib
import io
import math
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator

import mmc
from mmc._files import write_files
from mmc._types import Array

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.")
_PANEL_INCHES = (3.5, 2.6)
_FORMATS = (".png", ".pdf", ".svg")
# Columns that are not results of the library.
_SYMBOLS = {
    "k1": "k_1",
    "k2": "k_2",
    "k3": "k_3",
    "k_over_aH": "k/aH",
    "P_pressure": r"\mathcal{P}_{\delta P}",
    "P_pressure_ad": r"\mathcal{P}_{\delta P,\mathrm{ad}}",
}
_GREEK = (
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|kappa|lambda|mu|nu|xi|pi|rho|sigma|tau|phi|"
    "varphi|chi|psi|omega|Gamma|Delta|Theta|Lambda|Xi|Pi|Sigma|Phi|Psi|Omega"
)
_SYMBOL = re.compile(rf"(?:({_GREEK})|([A-Za-z]))(?:_([A-Za-z0-9]+)|(0))?")
_PLAIN_DECADES = (-3, 4)  # outside these, a linear axis takes out a power of ten
_SETTINGS: dict[Any, Any] = {
    "axes.formatter.limits": _PLAIN_DECADES,
    "axes.formatter.use_mathtext": True,
    "axes.formatter.useoffset": False,
    "axes.labelsize": 11,
    "axes.prop_cycle": f"cycler(color={list(COLOURS)})",
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "font.size": 10,
    "legend.edgecolor": "none",
    "legend.framealpha": 0.85,
    "lines.linewidth": 1.3,
    "mathtext.fontset": "stix",
    "pdf.fonttype": 42,  # Journals refuse Type 3 fonts.
    "savefig.dpi": 200,
    "text.parse_math": True,
    "text.usetex": False,
    "xtick.direction": "in",
    "xtick.minor.visible": True,
    "xtick.top": True,
    "ytick.direction": "in",
    "ytick.minor.visible": True,
    "ytick.right": True,
}


@contextlib.contextmanager
def panels(count: int, columns: int = 2, scale: float = 1) -> Iterator[tuple[Figure, list[Axes]]]:
    """A figure with a grid of axes, and the style in force while they are drawn on."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    width, height = _PANEL_INCHES
    with mpl.rc_context(_SETTINGS):
        size = (scale * width * columns, scale * height * rows)
        figure = Figure(figsize=size, layout="constrained")
        grid = [figure.add_subplot(rows, columns, i + 1) for i in range(count)]
        yield figure, grid
        for axes in grid:
            _move_power_to_label(axes)


def _move_power_to_label(axes: Axes) -> None:
    """Matplotlib puts y's power of ten above the axes, where `mark` writes too."""
    size = max(map(abs, axes.get_ylim()))
    power = math.floor(math.log10(size)) if size else 0
    if axes.get_yscale() != "linear" or _PLAIN_DECADES[0] < power < _PLAIN_DECADES[1]:
        return

    def tick(value: float, _: int) -> str:
        step = np.diff(axes.yaxis.get_majorticklocs())[0] / 10.0**power
        decimals = len(f"{step:.12f}".rstrip("0").partition(".")[2])
        return f"${value / 10.0**power:.{decimals}f}$"

    axes.yaxis.set_major_formatter(FuncFormatter(tick))
    axes.set_ylabel(rf"$10^{{{-power}}} \times$ {axes.get_ylabel()}")


def plain(text: str) -> str:
    """A user's name, escaped so that Matplotlib shows it as text and never as mathematics."""
    return text.replace("$", r"\$")


def symbol(name: str) -> str:
    """A user's name: typeset if it is a letter with or without a subscript, as phi_1 or V0."""
    if not (match := _SYMBOL.fullmatch(name)):
        return plain(name)
    letter = match[2] or "\\" + match[1]
    subscript = match[3] or match[4]
    return rf"${letter}_\mathrm{{{subscript}}}$" if subscript else f"${letter}$"


def label(name: str) -> str:
    """The symbol of one of the library's results, or else of a user's name."""
    result, _, k = name.partition("@")
    try:
        return f"${_SYMBOLS.get(name) or mmc.label(result)}$" + (f" at {plain(k)}" if k else "")
    except mmc.InputError:
        return symbol(name)


def typeset(value: float) -> str:
    """A number to four digits, with a power of ten where Python would write an e."""
    digits, _, power = f"{value:.4g}".partition("e")
    if not power:
        return f"${digits}$"
    factor = "" if digits == "1" else rf"{digits} \times "
    return f"${factor}10^{{{int(power)}}}$"


def wide(values: Array, ratio: float) -> bool:
    """Whether the values are positive and span more than this ratio, so that a log axis suits."""
    return bool(values.size and values.min() > 0 and values.max() > ratio * values.min())


def plot_size(axes: Axes, x: Array, y: Array, name: str, **style: Any) -> None:
    """Draws |y| for a log axis, and says so in the legend if y is anywhere negative."""
    text = label(name)
    if (y < 0).any():
        text = f"$|{text[1:-1]}|$" if text.startswith("$") else f"|{text}|"
    axes.plot(x, np.where(y == 0, np.nan, np.abs(y)), label=text, **style)


def log_axis_with_legend(axes: Axes, floor: float = 0) -> None:
    """Makes y logarithmic, no lower than `floor`, with a legend in a clear strip above the data."""
    axes.set_yscale("log", nonpositive="mask")
    bottom, top = axes.get_ylim()
    low, high = np.log10([max(bottom, floor), top])
    count = len(axes.get_legend_handles_labels()[0])
    high += 0.17 * math.ceil(count / 3) * (high - low)
    axes.set_ylim(10**low, 10 ** min(high, 308))
    if high - low > 12:
        # Matplotlib would step by any number of decades, such as 17.
        decades = MaxNLocator(7, steps=[1, 2, 5, 10], integer=True).tick_values(low, high)
        axes.yaxis.set_major_locator(FixedLocator([10.0**n for n in decades if low <= n <= high]))
        axes.yaxis.set_minor_locator(NullLocator())
    axes.legend(loc="upper center", ncols=3, columnspacing=1, handletextpad=0.4)


def mark(axes: Axes, x: float, text: str | None = None) -> None:
    """A faint vertical line, named above the axes."""
    axes.axvline(x, color="0.55", linewidth=0.7, linestyle=":", zorder=0)
    if text is not None:
        place = axes.get_xaxis_transform()
        axes.text(x, 1.02, text, transform=place, ha="center", va="bottom", color="0.35", size=9)


def check_format(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in _FORMATS:
        raise mmc.InputError(f"cannot write {path}: its name must end in {', '.join(_FORMATS)}")


def save(figure: Figure, path: str | os.PathLike[str]) -> None:
    """Writes a figure as PNG, PDF or SVG, according to the file's name."""
    check_format(path)
    image = io.BytesIO()
    with mpl.rc_context(_SETTINGS):
        figure.savefig(image, format=Path(path).suffix[1:].lower())
    write_files({path: image.getvalue()})
