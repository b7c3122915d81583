"""The few things that Cobaya has no public hook for.

Cobaya tells a component neither of the input file, nor of the run that it resumes, nor of the other
components until it is too late to depend on them. All are in its functions on the call stack.
"""

import inspect
import os
import weakref
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from cobaya.model import Model, as_requirement_list
from cobaya.parameterization import expand_info_param


def _cobaya_locals(name: str) -> Iterator[Any]:
    """This local variable's values in Cobaya's functions on the call stack, innermost first."""
    frame = inspect.currentframe()
    while frame is not None:
        if frame.f_globals.get("__name__", "").startswith("cobaya.") and name in frame.f_locals:
            yield frame.f_locals[name]
        frame = frame.f_back


def input_folder() -> Path | None:
    """The folder of the input file that Cobaya is setting up, if it was given a file."""
    for source in _cobaya_locals("info_or_yaml_or_file"):
        if isinstance(source, os.PathLike) or (isinstance(source, str) and "\n" not in source):
            return Path(source).parent
    return None


def model_being_built() -> Any:
    """The Cobaya model whose components are being connected, or None."""
    return next((own for own in _cobaya_locals("self") if isinstance(own, Model)), None)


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


def _same_theory_in(record: Any, options: Mapping[str, Any]) -> Mapping[str, Any] | None:
    """The entry in a run's record for the theory whose defaults are being filled in."""
    info: dict[str, Any] = next(_cobaya_locals("input_info"), {})
    theories = info.get("theory") or {}
    name = next((name for name, own in theories.items() if own is options), None)
    return ((record or {}).get("theory") or {}).get(name)


def resumed_options(options: Mapping[str, Any]) -> Mapping[str, Any] | None:
    """The options that this theory had in the run that is being resumed, if one is."""
    for output in _cobaya_locals("out"):
        if hasattr(output, "is_resuming") and output.is_resuming():
            return _same_theory_in(output.get_updated_info(), options)
    return None


def post_processed_options(options: Mapping[str, Any]) -> Mapping[str, Any] | None:
    """The options that this theory has in the chain that `post` is changing, if it is."""
    return _same_theory_in(next(_cobaya_locals("info_in"), None), options)


def is_post_processing() -> bool:
    """Whether Cobaya's `post` is on the call stack."""
    return next(_cobaya_locals("info_post"), None) is not None


def call_after_post(function: Callable[[], None]) -> None:
    """`post` never closes its model, so this waits for one of its local variables to be freed."""
    for local in _cobaya_locals("out_func_parameterization"):
        weakref.finalize(local, function)


def required_names(component: Any) -> set[str]:
    """The parameters and products that a component asks for, however it declares them."""
    names = {required.name for required in as_requirement_list(component.get_requirements() or {})}
    return names.union(getattr(component, "params", None) or ())


def add_requirement(component: Any, product: str) -> None:
    """Makes another component require a product, so that Cobaya orders and caches it rightly."""
    own = component.get_requirements
    component.get_requirements = lambda: [*as_requirement_list(own() or {}), (product, {})]


def add_inputs(component: Any, inputs: Callable[[], Mapping[str, float]]) -> None:
    """Gives another component more parameters at each point; Cobaya passes only sampled ones."""
    own = component.calculate

    def calculate(state: dict[str, Any], want_derived: bool = True, **values: float) -> Any:
        return own(state, want_derived, **(values | dict(inputs())))

    component.calculate = calculate


def on_refusal(component: Any, report: Callable[[], None]) -> None:
    """Calls `report` whenever another component gives a point zero likelihood."""
    own = type(component).check_cache_and_compute

    def check_cache_and_compute(*args: Any, **kwargs: Any) -> bool:
        computed: bool = own(component, *args, **kwargs)
        if not computed:
            report()
        return computed

    component.check_cache_and_compute = check_cache_and_compute


def depends_on(cobaya_model: Any, component: Any, other: Any) -> bool:
    """Whether one component uses another's results, directly or not."""
    return other in cobaya_model._dependencies.get(component, ())


def starting_points(cobaya_model: Any, count: int) -> Iterator[dict[str, float]]:
    """Inputs drawn as a chain's start is, from `ref` or else the prior, but alike in every run.

    The first is the median, and the only one if nothing is sampled.
    """
    prior = cobaya_model.prior
    random = np.random.default_rng(0)
    for index in range(count if prior.d() else 1):
        quantiles = random.random(prior.d()) if index else np.full(prior.d(), 0.5)
        point = [
            ref.ppf(quantile)
            if hasattr(ref, "ppf")
            else pdf.ppf(quantile)
            if np.isnan(ref)
            else ref
            for ref, pdf, quantile in zip(prior.ref_pdf, prior.pdf, quantiles, strict=True)
        ]
        if not point or np.isfinite(prior.logps_internal(np.array(point))):
            yield dict(cobaya_model.parameterization.to_input(point))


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
