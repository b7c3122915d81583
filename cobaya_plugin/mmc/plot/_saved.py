"""Figures of the files that `mmc run` writes."""

import json
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import mmc
from mmc._csv import read_table
from mmc._types import Columns
from mmc.legacy._results import FROM_MODES
from mmc.legacy._tables import SPECTRA
from mmc.plot._histories import draw_mode, draw_trajectory
from mmc.plot._reheating import draw_reheating
from mmc.plot._spectra import draw_spectra, usual
from mmc.plot._style import label, panels, wide

FIRST_COLUMNS = ("draw", "k", "N", "k1", "phi0001")
_MOST_PANELS = 12


def _from_json(path: str) -> Columns:
    report = json.loads(Path(path).read_bytes())
    columns = {name: y for name, y in report["spectra"].items() if y is not None}
    bounds = {f"{name}_is_bound": y for name, y in report["upper_bounds"]["spectra"].items()}
    return {name: np.array(y, float) for name, y in (columns | bounds).items()}


def _from_class_table(path: str) -> Columns:
    return dict(zip(("k", "P_R", "P_h"), np.loadtxt(path, ndmin=2).T, strict=False))


def _from_original_modes(path: str) -> Columns:
    """Below their headers, these files of MultiModeCode's have spaces in place of commas."""
    header, *rows = Path(path).read_text(encoding="ascii").splitlines()
    names = header.replace('"', "").split(",")
    return dict(zip(names, np.loadtxt(rows, ndmin=2).T, strict=True))


def read_results(path: str, start: str) -> Columns:
    """The columns of CSV, of JSON or of the table for CLASS, whose text begins with `start`."""
    try:
        if start.startswith("{"):
            return _from_json(path)
        if re.match(r"\d\S* +\d", start):
            return _from_class_table(path)
        if re.match(r'"N","(Re|Im)\[', start):
            return _from_original_modes(path)
    except (ValueError, KeyError, AttributeError) as error:
        raise mmc.InputError(f"cannot read {path}: {error}; write it again by `mmc run`") from None
    columns = read_table(path, FIRST_COLUMNS, text_columns=("status", "notices")).numbers
    if "As" in columns:  # MultiModeCode's draws, with zeros where one has no results
        kept = columns["As"] != 0
        return {FROM_MODES.get(name, name): column[kept] for name, column in columns.items()}
    return {SPECTRA.get(name, name): column for name, column in columns.items()}


def _chosen(columns: Columns, names: Sequence[str]) -> Columns:
    if missing := [name for name in names if name not in columns]:
        raise mmc.InputError(f"the file has no {missing[0]!r}; choose from {', '.join(columns)}")
    return {name: columns[name] for name in names}


def _spectra(columns: Columns, names: Sequence[str] | None) -> Figure:
    order = np.argsort(columns["k"])
    columns = {name: column[order] for name, column in columns.items()}
    spectra = [n for n in columns if not re.fullmatch("k|hertz|.*_is_bound|.*_failed", n)]
    values = _chosen(columns, names or usual(spectra))
    bounds = {name: np.flatnonzero(columns.get(f"{name}_is_bound", [])) for name in values}
    return draw_spectra(columns["k"], values, bounds.__getitem__, hertz=columns.get("hertz"))


def _curves(columns: Columns, names: Sequence[str] | None) -> Figure:
    """Each column against the first, or against the longest side for triangles."""
    across = "k3" if "k3" in columns else next(iter(columns))
    others = [name for name in columns if name not in (across, "k1", "k2")]
    values = _chosen(columns, names or others[:_MOST_PANELS])
    if not values:
        raise mmc.InputError("nothing to plot: the file has only one column")
    x = columns[across]
    # MultiModeCode's files follow one mode or one draw after another.
    style = "-" if x.size > 1 and (np.diff(x) > 0).all() else "."
    with panels(len(values), columns=3 if len(values) > 4 else 2) as (figure, grid):
        for axes, (name, y) in zip(grid, values.items(), strict=True):
            axes.plot(x, y, style, markersize=2)
            axes.set(xlabel=label(across), ylabel=label(name))
            axes.set_xscale("log" if across != "N" and wide(x, 30) else "linear")
            axes.set_yscale("log" if wide(y[y != 0], 30) else "linear")
    return figure


def saved(columns: Columns, names: Sequence[str] | None = None) -> Figure:
    """The figure that suits these columns. With `names`, those against the first."""
    if any(column.size == 0 for column in columns.values()):
        raise mmc.InputError("nothing to plot: the file has no rows")
    order = list(columns)
    if "k" in order and not {"N", "phi0001"} & set(order):
        return _spectra(columns, names)
    if {"k", "N"} <= set(order):  # crossings, whose last row is the far end of inflation
        return _curves({name: column[:-1] for name, column in columns.items()}, names)
    if names is None and {"N", "turn_rate"} <= set(order):
        return draw_trajectory(columns, [name for name in order if f"d{name}_dN" in order])
    if names is None and {"N", "k_over_aH", "P_R"} <= set(order):
        return draw_mode(columns)
    if names is None and {"N", "H", "w", "rho_radiation"} <= set(order):
        return draw_reheating(columns)
    return _curves(columns, names)
