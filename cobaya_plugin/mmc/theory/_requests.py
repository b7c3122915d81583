"""A likelihood's request for a spectrum or the bispectrum, at wavenumbers of its own."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mmc import Solution
from mmc.theory._tables import Array

# Up to this many wavenumbers are cheaper to solve one by one than to tabulate.
_FEW_MODES = 32


@dataclass(frozen=True)
class Request:
    """A result by name, at one array of k for a spectrum, or three for the sides of triangles."""

    name: str
    sides: tuple[Array, ...]

    @classmethod
    def of(cls, name: str, *sides: ArrayLike) -> "Request":
        """Copies the wavenumbers, and gives them one shape."""
        return cls(name, tuple(np.array(k, dtype=float) for k in np.broadcast_arrays(*sides)))

    @property
    def shape(self) -> tuple[int, ...]:
        """That of the answer."""
        return self.sides[0].shape

    @property
    def key(self) -> tuple[str | bytes, ...]:
        """Equal for requests that have the same answer."""
        return (self.name, *(k.tobytes() for k in self.sides))

    def evaluate(self, solution: Solution) -> Array:
        """Computes the answer."""
        flat = [k.ravel() for k in self.sides]
        if len(flat) == 3:
            values = solution.bispectrum(self.name, *flat)
        else:
            compute = solution.spectrum if flat[0].size <= _FEW_MODES else solution.table
            values = compute(self.name, flat[0])
        return np.reshape(values, self.shape)
