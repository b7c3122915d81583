"""Primordial power spectra of multifield inflation."""

import importlib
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

# These are imported on first use, to keep `import mmc` quick.
_SUBMODULES = ("class_table", "ensemble", "legacy", "plot", "theory")

if TYPE_CHECKING:
    from mmc import class_table as class_table
    from mmc import ensemble as ensemble
    from mmc import legacy as legacy
    from mmc import plot as plot
    from mmc import theory as theory
    from mmc.ensemble import sample
else:

    def __getattr__(name: str) -> Any:
        if name == "sample":
            return importlib.import_module("mmc.ensemble").sample
        if name in _SUBMODULES:
            return importlib.import_module(f"mmc.{name}")
        raise AttributeError(f"module 'mmc' has no attribute {name!r}")

    def __dir__() -> list[str]:
        # Without theory, since help(mmc) would import it, and Cobaya may not be installed.
        return sorted({*globals(), "sample", *_SUBMODULES} - ({"theory"} - set(globals())))
