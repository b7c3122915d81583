"""The results that a model's `output` selects, as a summary, as JSON and as columns."""

import json
from collections.abc import Callable, Iterable
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

import mmc
from mmc._types import Array

_SUMMARY_ROWS = 15
_WIDTH = 14
# Without these there is no report; they are never bounds. Any other result may fail alone.
_MAIN = ("P_R", "P_h", "A_s", "n_s", "r")

_Value = TypeVar("_Value", float, Array)


class _Results(Generic[_Value]):
    """The observables, or the spectra. A value is None if it is undefined or has failed."""

    def __init__(
        self, names: Iterable[str], compute: Callable[[str], _Value], is_bound: Callable[[str], Any]
    ) -> None:
        self.values: dict[str, _Value | None] = dict.fromkeys(names)
        self.bounds: dict[str, NDArray[np.bool_]] = {}
        self.failures: dict[str, mmc.Error] = {}
        for name in sorted(self.values, key=lambda name: name not in _MAIN):
            try:
                value = compute(name)
                flags = np.atleast_1d(name not in _MAIN and is_bound(name))
            except mmc.Undefined:
                continue
            except (mmc.Rejected, mmc.SolverError) as error:
                if name in _MAIN:
                    raise
                self.failures[name] = error
                continue
            self.values[name] = value
            if flags.any():
                self.bounds[name] = flags

    def cell(self, name: str, style: str, row: int = 0) -> str:
        values = self.values[name]
        if values is None:
            return "FAILED" if name in self.failures else "undefined"
        value = np.atleast_1d(values)[row]
        is_bound = name in self.bounds and self.bounds[name][row]
        return f"< {abs(value):.1e}" if is_bound else format(value, style)

    def described_failures(self) -> dict[str, dict[str, Any]]:
        return {
            name: {"status": error.status, "reason": error.reason, "message": str(error)}
            for name, error in self.failures.items()
        }


class Report:
    """Computes the selected results once."""

    def __init__(self, model: mmc.Model, solution: mmc.Solution, k: Array) -> None:
        self._model = model
        self._k = k
        self._spectra: _Results[Array] = _Results(
            model.output_spectra,
            lambda name: solution.spectrum(name, k),
            lambda name: solution.is_bound(name, k),
        )
        self._observables: _Results[float] = _Results(
            model.output_observables, solution.__getitem__, solution.is_bound
        )

    def failures(self) -> list[tuple[str, mmc.Error]]:
        """The results that exist but could not be computed."""
        return [*self._observables.failures.items(), *self._spectra.failures.items()]

    def is_useful(self) -> bool:
        """False if every observable has failed, or every spectrum."""
        kinds = (self._observables, self._spectra)
        return not any(0 < len(kind.failures) == len(kind.values) for kind in kinds)

    def json(self) -> str:
        content = {
            "observables": self._observables.values,
            "spectra": {"k": self._k} | self._spectra.values,
            "upper_bounds": {
                "observables": list(self._observables.bounds),
                "spectra": self._spectra.bounds,
            },
            "failures": {
                "observables": self._observables.described_failures(),
                "spectra": self._spectra.described_failures(),
            },
            "version": mmc.__version__,
        }
        return json.dumps(content, default=np.ndarray.tolist, allow_nan=False)

    def columns(self) -> dict[str, NDArray[Any]]:
        columns: dict[str, NDArray[Any]] = {"k": self._k}
        for name, values in self._spectra.values.items():
            columns[name] = np.full(self._k.shape, np.nan) if values is None else values
        for name, flags in self._spectra.bounds.items():
            columns[f"{name}_is_bound"] = flags.astype(int)
        for name in self._spectra.failures:
            columns[f"{name}_failed"] = np.ones(self._k.shape, int)
        return columns

    def summary(self) -> str:
        count = len(self._model.fields)
        heading = (
            f"{count} field{'s' * (count > 1)}, pivot at k = {self._model.get('k_pivot'):g}/Mpc, "
            f"tolerance {self._model.get('tolerance'):g}"
        )
        parts = [[heading], self._observable_lines(), self._spectrum_lines()]
        if self._observables.bounds or self._spectra.bounds:
            parts.append(["< marks an upper bound on the size: rounding hides the value itself."])
        return "\n\n".join("\n".join(lines) for lines in parts if lines)

    def _observable_lines(self) -> list[str]:
        names = self._observables.values
        width = max(map(len, names), default=0)
        return [
            f"{name:{width}}  {self._observables.cell(name, '.6g'):>12}  {mmc.describe(name)}"
            for name in names
        ]

    def _spectrum_lines(self) -> list[str]:
        names = self._spectra.values
        if not names:
            return []
        count = len(self._k)
        shown = np.linspace(0, count - 1, min(count, _SUMMARY_ROWS)).round().astype(int)
        table = [["k [1/Mpc]", *names]] + [
            [f"{self._k[row]:.6g}", *(self._spectra.cell(name, ".5e", row) for name in names)]
            for row in shown
        ]
        lines = ["".join(cell.ljust(_WIDTH) for cell in row).rstrip() for row in table]
        if len(shown) < count:
            lines.append(f"({len(shown)} of {count} wavenumbers; -o and --json give them all)")
        return lines
