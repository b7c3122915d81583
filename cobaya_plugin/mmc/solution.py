"""A solved background, and the results that are computed from it on demand."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, overload

from mmc._arguments import whole_number
from mmc.errors import Undefined

if TYPE_CHECKING:
    from collections.abc import Sequence

    import numpy as np
    from numpy.typing import ArrayLike, NDArray

    from mmc import _native
    from mmc._types import Array, Columns, Potential

_MAX_POINTS = 10**7


def _points(points: int) -> int:
    return whole_number("points", points, 2, _MAX_POINTS)


class Solution:
    """What `Model.solve` returns. It never changes, and threads may share it.

    k is in 1/Mpc, N counts e-folds from the start of the run, and the reduced Planck mass is 1.
    """

    __slots__ = ("__weakref__", "_handle", "_potential")
    # Without this, `in` and `for` would try solution[0], solution[1], ...
    __iter__ = None

    def __init__(self, handle: _native.Solution, potential: Potential | None) -> None:
        self._handle = handle
        self._potential = potential  # The handle only borrows it.

    def __getitem__(self, name: str) -> float:
        """An observable, such as "n_s". Raises `Undefined` if this solution has none."""
        return self._handle.observable(name)

    def get(self, name: str) -> float | None:
        """An observable, or None if it is undefined. An unknown name is still an error."""
        try:
            return self._handle.observable(name)
        except Undefined:
            return None

    @overload
    def spectrum(self, name: str, k: float) -> float: ...
    @overload
    def spectrum(self, name: str, k: Sequence[float] | NDArray[Any]) -> Array: ...
    def spectrum(self, name: str, k: ArrayLike) -> Any:
        """Solves for a spectrum, such as "P_R", at each k. The result has the shape of k."""
        return self._handle.spectrum(name, k)

    @overload
    def table(self, name: str, k: float) -> float: ...
    @overload
    def table(self, name: str, k: Sequence[float] | NDArray[Any]) -> Array: ...
    def table(self, name: str, k: ArrayLike) -> Any:
        """As `spectrum`, but interpolated from an adaptive grid, within the tolerance."""
        return self._handle.table(name, k)

    def table_points(self, name: str, k_min: float, k_max: float, tolerance: float) -> int:
        """How many points, uniform in ln k, a cubic spline needs for this relative error."""
        return self._handle.table_points(name, k_min, k_max, tolerance)

    @overload
    def is_bound(self, name: str, k: float | None = None) -> bool: ...
    @overload
    def is_bound(self, name: str, k: Sequence[float] | NDArray[Any]) -> NDArray[np.bool_]: ...
    def is_bound(self, name: str, k: ArrayLike | None = None) -> Any:
        """Whether an observable, or a spectrum at each k, is only an upper bound on its size."""
        if k is None:
            return self._handle.observable_is_bound(name) != 0
        return self._handle.spectrum_is_bound(name, k) != 0

    def trajectory(self, N: ArrayLike | None = None, points: int = 500) -> Columns:
        """The background at the times N, or at evenly spaced ones from the start to the end."""
        if N is None:
            import numpy as np

            N = np.linspace(0.0, self["N_total"], _points(points))
        return self._handle.trajectory("N", N)

    def crossings(self, k: ArrayLike) -> Columns:
        """The background at the moment when each k last leaves the horizon."""
        return self._handle.crossings("k", k)

    def mode_history(self, k: float, points: int = 200) -> Columns:
        """One mode's spectra, from inside the horizon to the end of inflation."""
        return self._handle.mode_history(k, _points(points))

    def mode_matrix(self, k: float, points: int = 200) -> Columns:
        """One mode's matrix, as re_I_J and im_I_J, at the times of `mode_history`."""
        return self._handle.mode_matrix(k, _points(points))

    def __repr__(self) -> str:
        return f"<mmc.Solution of {self['N_total']:.6g} e-folds>"
