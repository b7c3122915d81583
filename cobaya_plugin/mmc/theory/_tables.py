"""Tables of the spectra, uniform in ln k."""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import PchipInterpolator

from mmc import Solution

Array = NDArray[np.float64]

# In ln k. The library's own widest spacing, at which a spline follows any slow-roll spectrum.
_WIDEST_STEP = 0.25
# In ln k. A quarter of the hosts' steps beyond the CMB's scales, so it loses nothing that they see.
_COARSE_STEP = 0.02


@lru_cache(maxsize=16)
def log_grid(k_min: float, k_max: float, points: int) -> Array:
    """Wavenumbers uniform in ln k, both ends included. The array is shared: do not change it."""
    return np.geomspace(k_min, k_max, points)


@dataclass(frozen=True)
class Tables:
    """Spectra on one grid. CAMB splines a grid that is not uniform in ln k against k, poorly.

    `tail` goes on beyond the grid, with its own "k", in steps that ignore fine features.
    """

    k: Array
    spectra: dict[str, Array]
    tolerance: float
    tail: dict[str, Array] = field(default_factory=dict)

    @property
    def step(self) -> float:
        """The spacing in ln k."""
        return math.log(self.k[1] / self.k[0])

    @property
    def scalar_power(self) -> Array:
        """The adiabatic and the isocurvature power together."""
        return self.spectra["P_R"] + self.spectra.get("P_cdm", 0.0)

    def product(self, name: str) -> dict[str, Any]:
        """One spectrum in the form that Cobaya's Boltzmann codes read."""
        table = {"kmin": self.k[0], "kmax": self.k[-1], "Pk": self.spectra[name]}
        return table | ({"tail": (self.tail["k"], self.tail[name])} if self.tail else {})

    def mean_tilt(self) -> float:
        """n_s averaged over 0.005 < k Mpc < 0.5; its value at one k may lie on a feature."""
        last = len(self.k) - 1
        low = min(max(round(math.log(0.005 / self.k[0]) / self.step), 0), last - 1)
        high = min(low + math.ceil(math.log(100) / self.step), last)
        scalar = self.spectra["P_R"]
        return 1 + math.log(scalar[high] / scalar[low]) / ((high - low) * self.step)


@dataclass(frozen=True)
class Reach:
    """How far in k (1/Mpc) the spectra are read, and how closely."""

    fine: float  # every feature counts up to here
    table: float  # transfer functions on a coarse grid are multiplied by P up to here
    tail: float = 0.0  # smooth integrals run up to here, if that is further

    def covering(self, other: "Reach") -> "Reach":
        """The reach that serves two readers."""
        return Reach(*map(max, astuple(self), astuple(other)))


@dataclass(frozen=True)
class TablePlan:
    """Which spectra to tabulate, over what range, and the error allowed in a spline of each."""

    names: Sequence[str]
    k_min: float
    reach: Reach
    tolerance: float

    def tabulate(self, solution: Solution) -> Tables:
        """Tabulates the spectra, but does not follow fast ringing beyond where it counts."""
        k = self._grid(solution)
        spectra = {name: solution.table(name, k) for name in self.names}
        if k[-1] < self.reach.table:
            k, spectra = _continue_coarsely(solution, k, spectra, self.reach.table)
        tail = {}
        if self.reach.tail > k[-1]:
            far = _tail_wavenumbers(k, self.reach.tail)
            tail = {"k": far} | {name: solution.spectrum(name, far) for name in self.names}
        return Tables(k, spectra, self.tolerance, tail)

    def _grid(self, solution: Solution) -> Array:
        """Goes on to the end of the table only if the spectra are smooth enough up to `fine`."""
        k_max = max(min(self.reach.fine, self.reach.table), 2 * self.k_min)
        points = self._points(solution, k_max)
        if k_max < self.reach.table and math.log(k_max / self.k_min) > points * _COARSE_STEP:
            k_max = self.reach.table
            points = self._points(solution, k_max)
        return log_grid(self.k_min, k_max, points)

    def _points(self, solution: Solution, k_max: float) -> int:
        # The cross spectrum passes through zero; its features are those of P_R and P_cdm.
        return max(
            solution.table_points(name, self.k_min, k_max, self.tolerance)
            for name in self.names
            if name != "P_R_cdm"
        )


def _continue_coarsely(
    solution: Solution, k: Array, spectra: dict[str, Array], k_max: float
) -> tuple[Array, dict[str, Array]]:
    """Extends a table at its own step, with values interpolated between widely spaced modes."""
    step, width = math.log(k[-1] / k[0]) / (len(k) - 1), math.log(k_max / k[-1])
    added = step * np.arange(1, math.ceil(width / step) + 1)
    solved = np.linspace(0, added[-1], math.ceil(width / _COARSE_STEP) + 1)

    def extend(name: str) -> Array:
        values = solution.spectrum(name, k[-1] * np.exp(solved))
        return np.append(spectra[name], PchipInterpolator(solved, values)(added))

    return np.append(k, k[-1] * np.exp(added)), {name: extend(name) for name in spectra}


def _tail_wavenumbers(k: Array, k_max: float) -> Array:
    """Goes on from a grid in steps that only double, since a spline overshoots where they jump."""
    step = math.log(k[1] / k[0])
    ln_k = [math.log(k[-1])]
    while ln_k[-1] < math.log(k_max):
        step = min(2 * step, _WIDEST_STEP)
        ln_k.append(ln_k[-1] + step)
    return np.exp(ln_k[1:])
