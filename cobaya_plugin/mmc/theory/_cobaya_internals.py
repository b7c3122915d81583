"""The few things that Cobaya has no public hook for. Nothing here changes a computed number."""

import inspect
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from cobaya.parameterization import expand_info_param


def _cobaya_locals(name: str) -> Iterator[Any]:
    """This local variable's values in Cobaya's functions on the call stack, innermost first."""
    frame = inspect.currentframe()
    while frame is not None:
        if frame.f_globals.get("__name__", "").startswith("cobaya.") and name in frame.f_locals:
            yield frame.f_locals[name]
        frame = frame.f_back


def input_folder() -> Path | None:
    """The folder of the input file that Cobaya is setting up, if it was given a file.

    Cobaya does not tell components, but its `run`, `get_model` and `post` are on the call stack,
    in every MPI process, with the file as their first argument.
    """
    for source in _cobaya_locals("info_or_yaml_or_file"):
        if isinstance(source, os.PathLike) or (isinstance(source, str) and "\n" not in source):
            return Path(source).parent
    return None


def add_labels(label_of: Callable[[str], str | None]) -> None:
    """Gives LaTeX labels to the parameters that have none, while Cobaya fills in its defaults.

    This edits Cobaya's own copy of the input. A label added any later would be in the run's record
    but not in its input, and Cobaya would refuse to resume.
    """
    info: dict[str, Any] = next(_cobaya_locals("input_info"), {})
    params = info.get("params") or {}
    for name in params:
        if label := label_of(name):
            params[name] = {"latex": label} | expand_info_param(params[name])


def evaluate_first(cobaya_model: Any, component: Any) -> bool:
    """Has a component that needs no other evaluated first. Returns whether that was possible.

    Cobaya follows the order of the input, so a `camb` listed first would compute its transfer
    functions for points that are then rejected.
    """
    try:
        steps = list(
            zip(
                cobaya_model._component_order.items(),
                cobaya_model._params_of_dependencies,
                strict=True,
            )
        )
        if cobaya_model._dependencies[component]:
            return False
    except (AttributeError, KeyError, ValueError):
        return False
    steps.sort(key=lambda step: step[0][0] is not component)
    cobaya_model._component_order = dict(entry for entry, _ in steps)
    cobaya_model._params_of_dependencies = [parameters for _, parameters in steps]
    return True
