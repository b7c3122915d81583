"""A potential, its parameters, initial conditions and options."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from mmc import _native
from mmc._arguments import file_text, mapping_text, whole_number
from mmc.errors import InputError
from mmc.solution import Solution

if TYPE_CHECKING:
    from mmc._types import Array, Potential

_INT_MAX = 2**31 - 1
_SIZE_MAX = 2**64 - 1


def _parse(text: str | bytes, potential: Potential | None) -> _native.Model:
    if potential is None:
        return _native.Model.from_yaml(text)
    if not callable(potential) or hasattr(potential, "free_symbols"):
        raise InputError(
            f"the argument `potential` must be a function, not {potential!r}; "
            "a formula goes under the model's own key `potential`"
        )
    return _native.Model.from_callback(text, potential)


class Model:
    """An inflation model, read from a YAML file or from a dict with the same keys.

    `potential` is a function phi -> (V, gradient, hessian) that stands for the key of that name.
    `tolerance` overrides the model's. `threads` share the modes of one call.
    """

    __slots__ = ("__weakref__", "_draw", "_handle", "_numbers", "_potential", "_threads")

    def __init__(
        self,
        source: str | os.PathLike[str] | Mapping[str, Any],
        potential: Potential | None = None,
        tolerance: float | None = None,
        threads: int = 1,
    ) -> None:
        if isinstance(source, Mapping):
            handle = _parse(mapping_text(source), potential)
        elif not isinstance(source, str | os.PathLike):
            raise InputError(f"a model is a path or a dict, not {source!r}")
        elif isinstance(source, str) and "\n" in source and not os.path.exists(source):
            raise InputError("Model takes a path or a dict; for YAML text use Model.from_yaml")
        elif potential is None:
            handle = _native.Model.from_file(os.fsencode(source))
        else:
            handle = _parse(file_text(source), potential)
        self._adopt(handle, potential, tolerance, threads)

    @classmethod
    def from_yaml(
        cls,
        text: str,
        potential: Potential | None = None,
        tolerance: float | None = None,
        threads: int = 1,
    ) -> Model:
        """Reads a model from YAML text."""
        model = cls.__new__(cls)
        model._adopt(_parse(text, potential), potential, tolerance, threads)
        return model

    def _adopt(
        self,
        handle: _native.Model,
        potential: Potential | None,
        tolerance: float | None,
        threads: int,
    ) -> None:
        self._threads = whole_number("threads", threads, 1, _INT_MAX)
        # A Python potential holds the GIL, so more threads would only wait for it.
        self._handle = handle.with_options(tolerance, self._threads if potential is None else 1)
        self._potential = potential
        # How the handle came from its text, for pickling: a draw, and then numbers in this order.
        self._draw: tuple[Model, int, int] | None = None
        self._numbers: dict[str, float] = {}

    def set(self, /, **numbers: float) -> None:
        """Sets numbers by name, in the order given. After an error, none has changed."""
        self._handle = self._handle.with_numbers(numbers)
        kept = {name: value for name, value in self._numbers.items() if name not in numbers}
        self._numbers = kept | {name: float(value) for name, value in numbers.items()}

    def get(self, name: str) -> float:
        """One number that `set` accepts, or "tolerance"."""
        return self._handle.get(name)

    def copy(self) -> Model:
        """An independent copy, made without parsing again."""
        other = type(self).__new__(type(self))
        # `set` replaces these and never changes them, so they can be shared.
        other._handle, other._numbers, other._draw = self._handle, self._numbers, self._draw
        other._potential, other._threads = self._potential, self._threads
        return other

    def solve(self, /, **numbers: float) -> Solution:
        """Solves the background with these numbers set. The model stays as it is."""
        handle = self._handle.with_numbers(numbers) if numbers else self._handle
        return Solution(handle, self._potential)

    def draw(self, seed: int, index: int) -> Model:
        """A new model drawn from `priors`. It depends only on this one, the seed and the index."""
        seed = whole_number("seed", seed, 0, _SIZE_MAX)
        index = whole_number("index", index, 0, _SIZE_MAX)
        drawn = self.copy()
        drawn._handle = self._handle.draw(seed, index)
        drawn._draw, drawn._numbers = (self.copy(), seed, index), {}
        return drawn

    @property
    def fields(self) -> tuple[str, ...]:
        """The names of the fields."""
        return self._handle.names(_native.FIELDS)

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names that `set` and `solve` accept, besides "k_pivot" (1/Mpc)."""
        return self._handle.names(_native.PARAMETERS)

    @property
    def observables(self) -> tuple[str, ...]:
        """The names that a solution can be indexed by."""
        return self._handle.names(_native.OBSERVABLES)

    @property
    def spectra(self) -> tuple[str, ...]:
        """The names that `Solution.spectrum` and `Solution.table` accept."""
        return self._handle.names(_native.SPECTRA)

    @property
    def output_observables(self) -> tuple[str, ...]:
        """The observables that the key `output` selects."""
        return self._handle.names(_native.OUTPUT_OBSERVABLES)

    @property
    def output_spectra(self) -> tuple[str, ...]:
        """The spectra that the key `output` selects."""
        return self._handle.names(_native.OUTPUT_SPECTRA)

    @property
    def output_k(self) -> Array:
        """The wavenumbers (1/Mpc) that the key `output` selects."""
        return self._handle.output_k()["k"]

    @property
    def drawn(self) -> tuple[str, ...]:
        """The names of the numbers that `draw` sets."""
        return self._handle.names(_native.DRAWN)

    @property
    def text(self) -> str:
        """The YAML that the model was read from, with tables inline and without later changes."""
        return self._handle.text().decode(errors="replace")

    @property
    def fingerprint(self) -> str:
        """A short text that stands for what the model means, with its present numbers.

        Comments, layout and `output` do not change it, and every release gives the same one.
        """
        return self._handle.fingerprint()

    def __copy__(self) -> Model:
        return self.copy()

    def __deepcopy__(self, memo: dict[int, Any]) -> Model:
        return self.copy()

    def __getstate__(self) -> dict[str, Any]:
        if self._draw is not None:
            return {"draw": self._draw, "numbers": self._numbers}
        return {
            "text": self._handle.text(),
            "potential": self._potential,
            "tolerance": self.get("tolerance"),
            "threads": self._threads,
            "numbers": self._numbers,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "draw" in state:
            parent, seed, index = state["draw"]
            self._adopt(parent.draw(seed, index)._handle, parent._potential, None, parent._threads)
            self._draw = state["draw"]
        else:
            handle = _parse(state["text"], state["potential"])
            self._adopt(handle, state["potential"], state["tolerance"], state["threads"])
        self.set(**state["numbers"])

    def __repr__(self) -> str:
        fields = self.fields
        return f"<mmc.Model of {', '.join(fields) if len(fields) < 6 else f'{len(fields)} fields'}>"

    def _repr_html_(self) -> str:
        from mmc._display import model_html

        return model_html(self)
