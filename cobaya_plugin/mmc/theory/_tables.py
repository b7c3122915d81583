"""Tables of the spectra, uniform in ln k, and whether a host's multipoles resolve them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

from mmc import Solution

Array = NDArray[np.float64]

# Mpc. A wavenumber k shows in the CMB near the multipole k times this.
LAST_SCATTERING_DISTANCE = 14000.0


@lru_cache(maxsize=16)
def log_grid(k_min: float, k_max: float, points: int) -> Array:
    """Wavenumbers uniform in ln k, both ends included. The array is shared: do not change it."""
    return np.geomspace(k_min, k_max, points)


@dataclass(frozen=True)
class Tables:
    """Spectra on one grid. CAMB splines a grid that is not uniform in ln k against k, poorly."""

    k: Array
    spectra: dict[str, Array]

    @property
    def step(self) -> float:
        """The spacing in ln k."""
        return math.log(self.k[1] / self.k[0])

    def product(self, name: str) -> dict[str, Any]:
        """One spectrum in the form that Cobaya's Boltzmann codes read."""
        return {"kmin": self.k[0], "kmax": self.k[-1], "Pk": self.spectra[name]}

    def mean_tilt(self) -> float:
        """n_s averaged over 0.005 < k Mpc < 0.5; its value at one k may lie on a feature."""
        last = len(self.k) - 1
        low = min(max(round(math.log(0.005 / self.k[0]) / self.step), 0), last - 1)
        high = min(low + math.ceil(math.log(100) / self.step), last)
        scalar = self.spectra["P_R"]
        return 1 + math.log(scalar[high] / scalar[low]) / ((high - low) * self.step)


def tabulate(
    solution: Solution, names: Sequence[str], k_min: float, k_max: float, tolerance: float
) -> Tables:
    """Tabulates spectra densely enough that a cubic spline of each meets the tolerance."""
    # The cross spectrum passes through zero; its features are those of P_R and P_cdm.
    points = max(
        solution.table_points(name, k_min, k_max, tolerance) for name in names if name != "P_R_cdm"
    )
    k = log_grid(k_min, k_max, points)
    return Tables(k, {name: solution.table(name, k) for name in names})


def sampled_multipoles(l_max: int, log_step: float, linear_step: float) -> Array:
    """Multipoles spaced by a fraction of l, but by no less than 1 or more than `linear_step`."""
    multipoles = [2]
    while multipoles[-1] < l_max:
        step = min(log_step * multipoles[-1], linear_step)
        multipoles.append(multipoles[-1] + max(int(step), 1))
    return np.array(multipoles, dtype=float)


def aliasing_error(tables: Tables, multipoles: Array) -> float:
    """The largest relative error of P_R(l / distance) when splined through these multipoles.

    Projection onto the sky smooths P(k), so this overstates the error in C_l by a factor of a few.
    """
    # A table this coarse holds nothing that steps of at most l/4 would miss.
    if tables.step > 0.1:
        return 0.0
    ln_l = np.log(tables.k * LAST_SCATTERING_DISTANCE)
    # Below l = 10 every multipole is computed.
    seen = (ln_l > math.log(10)) & (ln_l < math.log(multipoles[-1]))
    scalar = tables.spectra["P_R"]
    nodes = np.log(np.clip(multipoles, math.exp(ln_l[0]), None))
    sparse = CubicSpline(np.log(multipoles), CubicSpline(ln_l, scalar)(nodes))
    return float(np.max(np.abs(sparse(ln_l[seen]) / scalar[seen] - 1), initial=0.0))
