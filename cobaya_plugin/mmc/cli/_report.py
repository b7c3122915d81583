"""The results that a model's `output` selects, as a summary, as JSON and as columns."""

import json
from typing import Any

import numpy as np
from numpy.typing import NDArray

import mmc
from mmc._types import Array

_SUMMARY_ROWS = 15
_WIDTH = 14


def _spectrum(solution: mmc.Solution, name: str, k: Array) -> Array | None:
    try:
        return solution.spectrum(name, k)
    except mmc.Undefined:
        return None


def _cell(value: float | None, is_bound: bool, style: str) -> str:
    if value is None:
        return "undefined"
    return f"< {abs(value):.1e}" if is_bound else format(value, style)


class Report:
    """Computes the selected results once. An undefined one is None."""

    def __init__(self, model: mmc.Model, solution: mmc.Solution, k: Array) -> None:
        self._model = model
        self._k = k
        self._observables = {name: solution.get(name) for name in model.output_observables}
        self._spectra = {name: _spectrum(solution, name, k) for name in model.output_spectra}
        self._bound_observables = [
            name
            for name, value in self._observables.items()
            if value is not None and solution.is_bound(name)
        ]
        self._bound_spectra = {
            name: flags
            for name, values in self._spectra.items()
            if values is not None and (flags := solution.is_bound(name, k)).any()
        }

    def json(self) -> str:
        content = {
            "observables": self._observables,
            "spectra": {"k": self._k} | self._spectra,
            "upper_bounds": {
                "observables": self._bound_observables,
                "spectra": self._bound_spectra,
            },
            "version": mmc.__version__,
        }
        return json.dumps(content, default=np.ndarray.tolist, allow_nan=False)

    def columns(self) -> dict[str, NDArray[Any]]:
        columns: dict[str, NDArray[Any]] = {"k": self._k}
        for name, values in self._spectra.items():
            columns[name] = np.full(self._k.shape, np.nan) if values is None else values
        for name, flags in self._bound_spectra.items():
            columns[f"{name}_is_bound"] = flags.astype(int)
        return columns

    def summary(self) -> str:
        count = len(self._model.fields)
        heading = (
            f"{count} field{'s' * (count > 1)}, pivot at k = {self._model.get('k_pivot'):g}/Mpc, "
            f"tolerance {self._model.get('tolerance'):g}"
        )
        parts = [[heading], self._observable_lines(), self._spectrum_lines()]
        if self._bound_observables or self._bound_spectra:
            parts.append(["< marks an upper bound on the size: rounding hides the value itself."])
        return "\n\n".join("\n".join(lines) for lines in parts if lines)

    def _observable_lines(self) -> list[str]:
        width = max(map(len, self._observables), default=0)
        return [
            f"{name:{width}}  {_cell(value, name in self._bound_observables, '.6g'):>12}  "
            + mmc.describe(name)
            for name, value in self._observables.items()
        ]

    def _spectrum_lines(self) -> list[str]:
        if not self._spectra:
            return []
        count = len(self._k)
        shown = np.linspace(0, count - 1, min(count, _SUMMARY_ROWS)).round().astype(int)
        table = [["k [1/Mpc]", *self._spectra], *map(self._spectrum_row, shown)]
        lines = ["".join(cell.ljust(_WIDTH) for cell in row).rstrip() for row in table]
        if len(shown) < count:
            lines.append(f"({len(shown)} of {count} wavenumbers; -o and --json give them all)")
        return lines

    def _spectrum_row(self, row: int) -> list[str]:
        cells = [f"{self._k[row]:.6g}"]
        for name, values in self._spectra.items():
            is_bound = name in self._bound_spectra and self._bound_spectra[name][row]
            cells.append(_cell(None if values is None else values[row], is_bound, ".5e"))
        return cells
