"""What `mmc run` computes, and its form as JSON and as columns."""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import mmc
from mmc import _progress
from mmc._types import Array, Columns
from mmc.cli._results import Results


class Selection(NamedTuple):
    """The names to compute."""

    observables: Sequence[str]
    spectra: Sequence[str]


def named(model: mmc.Model, names: Sequence[str]) -> Selection:
    """Sorts names into the two kinds. The library explains one that is neither, when it is used."""
    spectra = [name for name in names if name in model.spectra]
    others = [name for name in names if name in model.observables or name not in spectra]
    for name in others:
        mmc.describe(name)
    return Selection(others, spectra)


class Report:
    """Computes the selected results once. `axis` has k, and may have the frequencies too."""

    def __init__(self, solution: mmc.Solution, selection: Selection, axis: Columns) -> None:
        self.axis = axis
        self.spectra: Results[Array] = Results(
            selection.spectra,
            lambda name: solution.spectrum(name, axis["k"]),
            lambda name: solution.is_bound(name, axis["k"]),
        )
        self.observables: Results[float] = Results(
            selection.observables, solution.__getitem__, solution.is_bound
        )
        self.triangles: Columns | None = None
        self.diagnostics: dict[str, Any] | None = None
        self.notices: dict[str, str] | None = None
        self._other_failures: dict[str, mmc.Error] = {}

    def add_notices(self, solution: mmc.Solution) -> None:
        """Looks for notices. If that fails, the results still stand."""
        _progress.doing("looking for notices")
        try:
            self.notices = solution.notices()
        except (mmc.Rejected, mmc.SolverError) as error:
            self._other_failures["notices"] = error

    def failures(self) -> list[tuple[str, mmc.Error]]:
        """The results that exist but could not be computed."""
        kinds = (self.observables.failures, self.spectra.failures, self._other_failures)
        return [failure for kind in kinds for failure in kind.items()]

    def is_useful(self) -> bool:
        """False if every observable has failed, or every spectrum."""
        kinds = (self.observables, self.spectra)
        return not any(0 < len(kind.failures) == len(kind.values) for kind in kinds)

    def json(self) -> str:
        """Everything, on one line."""
        asked = {"bispectrum": self.triangles, "diagnostics": self.diagnostics}
        content = {
            "observables": self.observables.values,
            "spectra": self.axis | self.spectra.values,
            "upper_bounds": {
                "observables": list(self.observables.bounds),
                "spectra": self.spectra.bounds,
            },
            "failures": {
                "observables": self.observables.described_failures(),
                "spectra": self.spectra.described_failures(),
            },
            "version": mmc.__version__,
            "notices": self.notices,
        } | {key: value for key, value in asked.items() if value is not None}
        return json.dumps(content, default=np.ndarray.tolist, allow_nan=False)

    def columns(self) -> dict[str, NDArray[Any]]:
        """The spectra, with a column of flags for each that has bounds or has failed."""
        columns: dict[str, NDArray[Any]] = dict(self.axis)
        shape = self.axis["k"].shape
        for name, values in self.spectra.values.items():
            columns[name] = np.full(shape, np.nan) if values is None else values
        for name, flags in self.spectra.bounds.items():
            columns[f"{name}_is_bound"] = flags.astype(int)
        for name in self.spectra.failures:
            columns[f"{name}_failed"] = np.ones(shape, int)
        return columns
