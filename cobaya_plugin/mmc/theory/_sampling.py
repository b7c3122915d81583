"""Whether the multipoles and wavenumbers at which a Boltzmann code samples P(k) resolve it.

Both codes compute on grids made for a smooth spectrum, and interpolate or sum over them. The grids
here imitate theirs; tests/python/cobaya_theory/test_sampling.py holds them to the real codes.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import uniform_filter1d

from mmc.theory._tables import Array, Tables

Settings = Mapping[str, Any]

# Mpc. A wavenumber k shows in the CMB near the multipole k times this.
LAST_SCATTERING_DISTANCE = 14000.0
# A run takes a grid this much better than it needs at its start, for the points that follow.
_HEADROOM = 3


@dataclass(frozen=True)
class Use:
    """What a host makes of its samples of P(k)."""

    result: str
    smoothing: float  # the range of ln k that the result averages P over
    limit: float  # the error allowed in that average


# The hosts' own accuracy is about 1e-3, and projection onto the sky shrinks an error threefold.
INTERPOLATION_IN_L = Use("C_l", 0.0, 3e-3)
# A multipole's kernel is about this wide. Against CAMB with eight times the wavenumbers, the error
# of C_l under fast oscillations is an eighth to a half of this estimate, and lies below l = 30.
INTEGRAL_OVER_K = Use("C_l", 0.2, 1e-2)
MATTER_POWER = Use("the matter power spectrum", 0.0, 1e-3)
# The top hat of sigma8 passes about one e-fold of k.
MATTER_VARIANCE = Use("sigma8", 1.0, 3e-3)


def grid(k_min: float, k_max: float, step: Callable[[float], float]) -> Array:
    """The ln k of a grid that covers this range, given its step in ln k at each k."""
    ln_k = [math.log(k_min)]
    while ln_k[-1] < math.log(k_max) or len(ln_k) < 4:
        ln_k.append(ln_k[-1] + step(math.exp(ln_k[-1])))
    return np.array(ln_k)


def as_wavenumbers(multipoles: Sequence[int]) -> Array:
    """The ln k that these multipoles show."""
    return np.log(np.array(multipoles, dtype=np.float64)) - math.log(LAST_SCATTERING_DISTANCE)


def aliasing_error(tables: Tables, ln_k: Array, use: Use) -> float:
    """The largest relative error of P, averaged as `use` does, when splined through these nodes."""
    # A spline's error goes as the step to the fourth, and the table's own is within its tolerance.
    if tables.tolerance * (np.diff(ln_k).max() / tables.step) ** 4 < use.limit / _HEADROOM:
        return 0.0
    fine = np.log(tables.k)
    seen = (fine > ln_k[0]) & (fine < ln_k[-1])
    power = tables.scalar_power
    sampled = CubicSpline(fine, power)(np.clip(ln_k, fine[0], fine[-1]))
    error = CubicSpline(ln_k, sampled)(fine[seen]) / power[seen] - 1
    if (width := round(use.smoothing / tables.step)) > 1 and error.size:
        for _ in range(2):  # a triangular window, which passes far less ripple than a square one
            error = uniform_filter1d(error, width, mode="constant")
    return float(np.abs(error).max(initial=0.0))


def _as_yaml(settings: Settings) -> str:
    return ", ".join(f"`{name}: {value:g}`" for name, value in settings.items())


class Sampling:
    """One grid of a host, which its `extra_args` determine.

    `nodes` gives the grid for some settings, or None if it misses nothing. `denser` lists ever
    denser settings.
    """

    def __init__(
        self,
        use: Use,
        settings: dict[str, Any],
        nodes: Callable[[Settings], Array | None],
        denser: Sequence[Settings],
    ) -> None:
        self._use = use
        self._settings = settings
        self._nodes_for = nodes
        self._denser = denser
        self._nodes = nodes(settings)

    @property
    def is_set_by_hand(self) -> bool:
        """Whether the host's settings already speak of this grid."""
        given = {name.removeprefix("Accuracy.") for name in self._settings}
        return any(
            name.removeprefix("Accuracy.") in given for each in self._denser for name in each
        )

    def adapt(self, spectra: Sequence[Tables]) -> str | None:
        """Changes the host's settings to suit these spectra. Returns what it set, if anything."""
        if self._resolves(spectra, self._nodes):
            return None
        chosen = self._sparsest_for(spectra) or self._denser[-1]
        self._settings.update(chosen)
        self._nodes = self._nodes_for(self._settings)
        return f"{_as_yaml(chosen)}, to resolve the features of P(k) in {self._use.result}"

    def complaint(self, tables: Tables, host: str) -> str | None:
        """What the grid misses of this spectrum and what to do, or None if it serves."""
        error = 0.0 if self._nodes is None else aliasing_error(tables, self._nodes, self._use)
        if error <= self._use.limit:
            return None
        densest = _as_yaml(self._denser[-1])
        if (enough := self._sparsest_for([tables])) is None:
            advice = f"go beyond {densest} in its `extra_args`"
        else:
            advice = f"add {_as_yaml(enough)} to its `extra_args`"
            advice += "" if enough is self._denser[-1] else f" (or, for sharper ones, {densest})"
        return (
            f"P(k) has features that fall between the points that {host} computes, so "
            f"{self._use.result} may be aliased by up to {error:.1%}: {advice}, and start again."
        )

    def _sparsest_for(self, spectra: Iterable[Tables]) -> Settings | None:
        for settings in self._denser:
            if self._resolves(spectra, self._nodes_for({**self._settings, **settings})):
                return settings
        return None

    def _resolves(self, spectra: Iterable[Tables], nodes: Array | None) -> bool:
        return nodes is None or all(
            aliasing_error(tables, nodes, self._use) < self._use.limit / _HEADROOM
            for tables in spectra
        )
