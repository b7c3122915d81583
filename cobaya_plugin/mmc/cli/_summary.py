"""The results of `mmc run`, for a person to read."""

import re
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

import mmc
from mmc.cli._messages import notice_text
from mmc.cli._report import Report, Selection

_LEADING = (
    *("A_s", "n_s", "r", "alpha_s", "A_iso", "beta_iso", "f_NL"),
    *("N_pivot", "N_total", "H_pivot", "N_reh", "T_reh_GeV"),
)
_LEADING_SPECTRA = ("P_R", "P_h", "P_S", "P_cdm")
_SEVERAL_FIELDS = ("A_iso", "P_S", "f_NL")
# Isocurvature below this share of P_R is a relative perturbation of 1e-6, far beyond any data.
_NEGLIGIBLE = 1e-12
_MOST_ROWS = 15
_BRIEF_ROWS = 5
_CELL_WIDTH = 14
_PAGE_WIDTH = 100


def _is_listed(model: mmc.Model, key: str) -> bool:
    """Whether the model's `output` has this key, so that the user chose its results."""
    return re.search(rf"""^[^#\n]*\b{key}["']?\s*:""", model.text, re.MULTILINE) is not None


def leading(model: mmc.Model) -> Selection:
    """The few results that most people want, or those that the model names itself."""

    def chosen(key: str, selected: Sequence[str], wanted: Sequence[str]) -> Sequence[str]:
        if _is_listed(model, key):
            return selected
        idle = _SEVERAL_FIELDS if len(model.fields) == 1 else ()
        return [name for name in wanted if name in selected and name not in idle]

    return Selection(
        chosen("observables", model.output_observables, _LEADING),
        chosen("spectra", model.output_spectra, _LEADING_SPECTRA),
    )


def _is_negligible(values: Mapping[str, Any], name: str, adiabatic: str) -> bool:
    size, scale = values.get(name), values.get(adiabatic)
    return size is not None and scale is not None and bool(np.all(size < _NEGLIGIBLE * scale))


def _observable_lines(report: Report, names: Sequence[str], *, brief: bool) -> list[str]:
    results, lines = report.observables, []
    width = max(map(len, names), default=0)
    for name in names:
        cell, remark = results.cell(name, ".6g"), mmc.describe(name)
        if "@" in name:
            remark += f", at k = {name.partition('@')[2]}/Mpc"
        if brief and name == "A_iso" and _is_negligible(results.values, name, "A_s"):
            cell = "negligible"
        lines.append(f"{name:{width}}  {cell:>12}  {results.undefined.get(name, remark)}")
    return lines


def _rows(
    header: Iterable[str], count: int, cells: Callable[[int], list[str]], noun: str, most: int
) -> list[str]:
    """A table of evenly spaced rows, where `cells(row)` gives one."""
    shown = np.linspace(0, count - 1, min(count, most)).round().astype(int)
    table = [list(header), *map(cells, shown)]
    lines = ["".join(f"{cell:{_CELL_WIDTH - 1}} " for cell in row).rstrip() for row in table]
    if len(shown) < count:
        lines.append(f"({len(shown)} of {count} {noun}; a file or --json has them all)")
    return lines


def _spectrum_lines(report: Report, names: Sequence[str], *, brief: bool) -> list[str]:
    def cells(row: int) -> list[str]:
        axis = [f"{column[row]:.6g}" for column in report.axis.values()]
        return axis + [report.spectra.cell(name, ".5e", row) for name in names]

    header = [{"k": "k [1/Mpc]", "hertz": "f [Hz]"}[name] for name in report.axis]
    count = len(report.axis["k"])
    most = _BRIEF_ROWS if brief and count > _MOST_ROWS else _MOST_ROWS
    return _rows([*header, *names], count, cells, "wavenumbers", most) if names else []


def _triangle_lines(report: Report) -> list[str]:
    if (columns := report.triangles) is None:
        return []

    def cells(row: int) -> list[str]:
        return [f"{column[row]:.6g}" for column in columns.values()]

    return _rows(columns, len(columns["k1"]), cells, "triangles", len(columns["k1"]))


def diagnostic_lines(report: Report) -> list[str]:
    """The diagnostics, if they were asked for."""
    items = report.diagnostics or {}
    width = max(map(len, items), default=0)
    return [
        f"{name:{width}}  {format(value, '.3g' if isinstance(value, float) else '')}"
        for name, value in items.items()
    ]


def summary(model: mmc.Model, report: Report, brief: Selection | None) -> str:
    """All of the report, or only the results in `brief`."""
    count = len(model.fields)
    heading = (
        f"{count} field{'s' * (count > 1)}, pivot at k = {model.get('k_pivot'):g}/Mpc, "
        f"tolerance {model.get('tolerance'):g}"
    )
    observables, spectra = brief or (list(report.observables.values), list(report.spectra.values))
    hides = brief is not None and not _is_listed(model, "spectra")
    if hides and _is_negligible(report.spectra.values, "P_S", "P_R"):
        spectra = [name for name in spectra if name != "P_S"]
    rounds = brief is not None and not _is_listed(model, "observables")
    parts = [
        [heading],
        _observable_lines(report, observables, brief=rounds),
        _spectrum_lines(report, spectra, brief=hides),
        _triangle_lines(report),
        diagnostic_lines(report),
    ]
    footnotes = [
        f"{name}: {why}" for name, why in report.spectra.undefined.items() if name in spectra
    ]
    if any(" < " in line for lines in parts[1:3] for line in lines):
        footnotes.append("< marks an upper bound on the size: rounding hides the value itself.")
    selected = len(model.output_observables) + len(model.output_spectra)
    if brief is not None and (more := selected - len(observables) - len(spectra)):
        footnotes.append(f"--all shows {more} more result{'s' * (more > 1)}.")
    parts.append(footnotes)
    for notice in (report.notices or {}).items():
        parts.append(textwrap.wrap(notice_text(*notice), _PAGE_WIDTH, subsequent_indent="  "))
    return "\n\n".join("\n".join(lines) for lines in parts if lines)
