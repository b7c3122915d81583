"""A solved background, and the results that are computed from it on demand."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, overload

from mmc import _native
from mmc._arguments import real_numbers, whole_number
from mmc.errors import InputError, Rejected, SolverError, Undefined, UnknownName

if TYPE_CHECKING:
    from collections.abc import Sequence

    import numpy as np
    from numpy.typing import ArrayLike, NDArray

    from mmc._types import Array, Columns, Potential

    Numbers = Sequence[float] | NDArray[Any]

_MAX_POINTS = 10**7


def _points(points: int) -> int:
    return whole_number("points", points, 2, _MAX_POINTS)


@overload
def k_of_frequency(hertz: float) -> float: ...
@overload
def k_of_frequency(hertz: Numbers) -> Array: ...
def k_of_frequency(hertz: ArrayLike) -> Any:
    """The k (1/Mpc) of waves that have these frequencies (Hz) today."""
    k = _native.k_of_frequency(1.0) * real_numbers("hertz", hertz)
    return k if k.ndim else float(k)


def _wavenumbers(k: Any, hertz: Any) -> Any:
    if (k is None) == (hertz is None):
        raise InputError("give either k (1/Mpc) or hertz (the frequency today)")
    return k if hertz is None else k_of_frequency(hertz)


class Solution(Mapping[str, float]):
    """What `Model.solve` returns: a mapping of observables, each computed when first asked for.

    It never changes, and threads may share it. k is in 1/Mpc, N counts e-folds from the start of
    the run, and the reduced Planck mass is 1.
    """

    __slots__ = ("__weakref__", "_handle", "_model", "_potential")
    # A mapping's own would compute every result.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __init__(self, model: _native.Model, potential: Potential | None) -> None:
        self._model = model
        self._potential = potential  # The handles only borrow it.
        self._handle = model.solve()

    def __getitem__(self, name: str) -> float:
        """An observable, such as "n_s". Raises `Undefined` if this solution has none."""
        try:
            return self._handle.observable(name)
        except InputError as error:
            if isinstance(error, Undefined) or self._is_observable(name):
                raise
            raise UnknownName(str(error), error.reason) from None

    def _is_observable(self, name: object) -> bool:
        known = self._model.names(_native.OBSERVABLES)
        return isinstance(name, str) and name.partition("@")[0] in known

    def get(self, name: str, default: Any = None) -> Any:
        """An observable, or the default if it is undefined. An unknown name is still an error."""
        try:
            return self[name]
        except Undefined:
            return default

    def __contains__(self, name: object) -> bool:
        """Whether this observable exists, even if it cannot be computed."""
        try:
            return self._is_observable(name) and self.get(str(name)) is not None
        except (Rejected, SolverError):
            return True

    def __iter__(self) -> Iterator[str]:
        """The observables that the model's `output` selects, less those that are undefined."""
        return (name for name in self._model.names(_native.OUTPUT_OBSERVABLES) if name in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __bool__(self) -> bool:
        return True

    def __array__(self, dtype: object = None, copy: object = None) -> NDArray[np.object_]:
        """Itself alone. NumPy would otherwise turn a list of solutions into one of their keys."""
        import numpy as np

        holder = np.empty((), object)
        holder[()] = self
        return holder

    def at(self, name: str, k: float) -> float:
        """A result of the pivot, such as "r", at another k. `solution["r@0.002"]` is the same."""
        return self._handle.observable_at(name, k)

    @overload
    def spectrum(self, name: str, k: float) -> float: ...
    @overload
    def spectrum(self, name: str, k: Numbers) -> Array: ...
    @overload
    def spectrum(self, name: str, *, hertz: float) -> float: ...
    @overload
    def spectrum(self, name: str, *, hertz: Numbers) -> Array: ...
    def spectrum(self, name: str, k: Any = None, *, hertz: Any = None) -> Any:
        """Solves for a spectrum, such as "P_R", at each k, or at each frequency today.

        The result has the shape of the argument.
        """
        return self._handle.spectrum(name, _wavenumbers(k, hertz))

    @overload
    def table(self, name: str, k: float) -> float: ...
    @overload
    def table(self, name: str, k: Numbers) -> Array: ...
    @overload
    def table(self, name: str, *, hertz: float) -> float: ...
    @overload
    def table(self, name: str, *, hertz: Numbers) -> Array: ...
    def table(self, name: str, k: Any = None, *, hertz: Any = None) -> Any:
        """As `spectrum`, but interpolated from an adaptive grid, within the tolerance."""
        return self._handle.table(name, _wavenumbers(k, hertz))

    def bispectrum(self, name: str, k1: ArrayLike, k2: ArrayLike, k3: ArrayLike) -> Any:
        """The bispectrum "B" (Mpc^6), "shape" or "f_NL" of triangles. The sides broadcast."""
        import numpy as np

        given = [real_numbers("the sides", k) for k in (k1, k2, k3)]
        try:
            sides = np.stack(np.broadcast_arrays(*given))
        except ValueError:
            shapes = ", ".join(str(k.shape) for k in given)
            raise InputError(f"k1, k2 and k3 must broadcast, but have shapes {shapes}") from None
        result = self._handle.bispectrum(name, sides).reshape(sides.shape[1:])
        return result if result.ndim else float(result)

    def power_law_fit(self, k_min: float, k_max: float, k_pivot: float) -> dict[str, float]:
        """A_s, n_s, alpha_s, r and n_t about k_pivot, fitted from k_min to k_max.

        scalar_misfit and tensor_misfit are the spectra's largest relative departures from the fit.
        """
        return self._handle.power_law_fit(k_min, k_max, k_pivot)

    def notices(self) -> dict[str, str]:
        """Reasons, by name, why a correct number may mislead. A healthy model has none."""
        return self._handle.notices()

    def diagnostics(self) -> dict[str, Any]:
        """The integrator, the steps taken and the estimated errors of the work done so far."""
        integrator, numbers = self._handle.diagnostics()
        # The counts come as floats.
        whole = {name: int(x) for name, x in numbers.items() if "error" not in name and x % 1 == 0}
        return {"integrator": integrator, **numbers, **whole}

    def table_points(self, name: str, k_min: float, k_max: float, tolerance: float) -> int:
        """How many points, uniform in ln k, a cubic spline needs for this relative error."""
        return self._handle.table_points(name, k_min, k_max, tolerance)

    @overload
    def is_bound(self, name: str, k: float | None = None) -> bool: ...
    @overload
    def is_bound(self, name: str, k: Numbers) -> NDArray[np.bool_]: ...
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

    def reheating_history(self, points: int = 500) -> Columns:
        """With `reheating.decay`, the densities from the end of inflation to the radiation era."""
        return self._handle.reheating_history(_points(points))

    def __repr__(self) -> str:
        return f"<mmc.Solution of {self['N_total']:.6g} e-folds>"

    def _repr_html_(self) -> str:
        from mmc._display import solution_html

        return solution_html(self, self._model.get("k_pivot"))
