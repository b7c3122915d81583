"""Computes a list of results, each of which may be undefined, an upper bound or a failure."""

from collections.abc import Callable, Iterable
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

import mmc
from mmc import _progress
from mmc._types import Array

# Without these there is no report; they are never bounds. Any other result may fail alone.
_MAIN = ("P_R", "P_h", "A_s", "n_s", "r")

_Value = TypeVar("_Value", float, Array)


class Results(Generic[_Value]):
    """The observables, or the spectra. A value is None if it is undefined or has failed."""

    def __init__(
        self, names: Iterable[str], compute: Callable[[str], _Value], is_bound: Callable[[str], Any]
    ) -> None:
        self.values: dict[str, _Value | None] = dict.fromkeys(names)
        self.bounds: dict[str, NDArray[np.bool_]] = {}
        self.failures: dict[str, mmc.Error] = {}
        self.undefined: dict[str, str] = {}
        for number, name in enumerate(sorted(self.values, key=lambda name: name not in _MAIN), 1):
            _progress.doing(f"computing {name} ({number} of {len(self.values)})")
            try:
                value = compute(name)
                flags = np.atleast_1d(name not in _MAIN and is_bound(name))
            except mmc.Undefined as error:
                self.undefined[name] = str(error)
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
        """One value as the summary shows it."""
        values = self.values[name]
        if values is None:
            return "FAILED" if name in self.failures else "undefined"
        value = np.atleast_1d(values)[row]
        is_bound = name in self.bounds and self.bounds[name][row]
        return f"< {abs(value):.1e}" if is_bound else format(value, style)

    def described_failures(self) -> dict[str, dict[str, Any]]:
        """The failures, for JSON."""
        return {
            name: {"status": error.status, "reason": error.reason, "message": str(error)}
            for name, error in self.failures.items()
        }
