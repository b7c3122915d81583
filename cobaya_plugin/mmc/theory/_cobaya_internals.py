"""The few things that Cobaya has no public hook for. Nothing here changes a computed number."""

import inspect
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any


def input_folder() -> Path | None:
    """The folder of the input file that Cobaya is setting up, if it was given a file.

    Cobaya does not tell components, but its `run`, `get_model` and `post` are on the call stack,
    in every MPI process, with the file as their first argument.
    """
    frame = inspect.currentframe()
    while frame is not None:
        if frame.f_globals.get("__name__", "").startswith("cobaya."):
            source = frame.f_locals.get("info_or_yaml_or_file")
            if isinstance(source, os.PathLike) or (isinstance(source, str) and "\n" not in source):
                return Path(source).parent
        frame = frame.f_back
    return None


def add_labels(cobaya_model: Any, labels: Mapping[str, str]) -> None:
    """Gives LaTeX labels to parameters that have none, for the samplers and the run's record."""
    live = getattr(cobaya_model.parameterization, "_infos", {})
    recorded = getattr(cobaya_model, "_updated_info", {}).get("params", {})
    for infos in (live, recorded):
        for name, label in labels.items():
            if isinstance(infos.get(name), dict):
                infos[name].setdefault("latex", label)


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
