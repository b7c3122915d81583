"""Our share of a Cobaya step in which only inflation parameters move."""

import statistics
import time
from collections.abc import Callable, Iterable
from typing import Any

from cobaya.model import get_model

from validation.benchmark.row import Row

INFLATION = "mmc.theory.Inflation"
_DERIVED = ("A_s", "n_s", "alpha_s", "r", "n_t")
_L_MAX = 2500


def _cobaya_input() -> dict[str, Any]:
    two_quadratic = {
        "fields": 2,
        "potential": "sum(m2 * phi^2 / 2)",
        "parameters": {"m2": [10**-11.7, 1e-10]},
        "initial": {"phi": [12, 12]},
    }
    cosmology = {"ombh2": 0.02237, "omch2": 0.12, "H0": 67.36, "tau": 0.0544}
    return {
        "theory": {
            INFLATION: {"model": two_quadratic},
            "camb": {
                "external_primordial_pk": True,
                "extra_args": {"WantTensors": True, "lens_potential_accuracy": 0},
            },
        },
        "likelihood": {"cmb": {"external": lambda _self: 0.0, "requires": {"Cl": {"tt": _L_MAX}}}},
        "params": {"m2_2": {"prior": {"min": 5e-11, "max": 2e-10}}}
        | dict.fromkeys(_DERIVED)
        | cosmology,
        "stop_at_error": True,
        "debug": 30,
    }


def _timed(function: Callable[..., Any], seconds: list[float]) -> Callable[..., Any]:
    def wrapper(*args: Any, **kwargs: Any) -> Any:
        start = time.process_time()
        result = function(*args, **kwargs)
        seconds.append(time.process_time() - start)
        return result

    return wrapper


def step_times(model: Any, points: Iterable[Any]) -> dict[str, float]:
    """Each component's median CPU seconds in the same real steps of a Cobaya model.

    Ours covers the background, both tables, the derived parameters and handing the tables over,
    with the processor's caches as CAMB leaves them.
    """
    seconds: dict[str, list[float]] = {part.get_name(): [] for part in model.components}
    for part in model.components:
        part.check_cache_and_compute = _timed(
            part.check_cache_and_compute, seconds[part.get_name()]
        )
    handing_over: dict[str, list[float]] = {
        "get_primordial_scalar_pk": [],
        "get_primordial_tensor_pk": [],
    }
    for getter, times in handing_over.items():
        ours = model.theory[INFLATION]
        setattr(ours, getter, _timed(getattr(ours, getter), times))
    for point in points:
        model.logposterior(point)
    medians = {name: statistics.median(times) for name, times in seconds.items()}
    # CAMB asks for both tables within its own step.
    transfer = sum(map(statistics.median, handing_over.values()))
    return medians | {INFLATION: medians[INFLATION] + transfer, "camb": medians["camb"] - transfer}


def rows() -> list[Row]:
    """The row of the performance table: 5% of CAMB's step is a ratio of 20."""
    with get_model(_cobaya_input()) as model:
        seconds = step_times(model, ([1e-10 * (1 + step / 1000)] for step in range(100)))
    return [
        Row(
            work="Whole Cobaya step, two fields, with derived parameters",
            ours=seconds[INFLATION],
            peer="CAMB's P(k) step, linear lensing",
            theirs=seconds["camb"],
            target=20,
            note=f"Derives {', '.join(_DERIVED)}; CAMB has tensors and l_max = {_L_MAX}",
        )
    ]
