"""Primordial power spectra of multifield inflation."""

from typing import TYPE_CHECKING, Any

from mmc import _native
from mmc.catalogue import Builtin, builtins, describe, label
from mmc.errors import Error, InputError, Rejected, SolverError, Undefined
from mmc.model import Model
from mmc.solution import Solution, k_of_frequency

__version__: str = _native.version()

__all__ = [
    "Builtin",
    "Error",
    "InputError",
    "Model",
    "Rejected",
    "Solution",
    "SolverError",
    "Undefined",
    "builtins",
    "describe",
    "k_of_frequency",
    "label",
    "sample",
]

if TYPE_CHECKING:
    from mmc.ensemble import sample
else:

    def __getattr__(name: str) -> Any:
        # Imported on first use, to keep `import mmc` quick.
        if name == "sample":
            from mmc.ensemble import sample

            return sample
        raise AttributeError(f"module 'mmc' has no attribute {name!r}")
