"""Our share of a Cobaya step in which only inflation parameters move."""

import statistics
import time
from collections.abc import Callable
from typing import Any

from cobaya.model import get_model

from validation.benchmark.row import Row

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
            "mmc.theory.Inflation": {"model": two_quadratic},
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


def step_times(steps: int = 100) -> tuple[float, float]:
    """Median CPU seconds of our component and of CAMB's P(k) step, in the same real steps.

    Ours covers the background, both tables, five derived parameters and handing the tables over,
    with the processor's caches as CAMB leaves them.
    """
    solving: list[float] = []
    handing_over: list[float] = []
    host: list[float] = []
    with get_model(_cobaya_input()) as model:
        ours, camb = model.theory["mmc.theory.Inflation"], model.theory["camb"]
        ours.check_cache_and_compute = _timed(ours.check_cache_and_compute, solving)
        ours.get_primordial_scalar_pk = _timed(ours.get_primordial_scalar_pk, handing_over)
        ours.get_primordial_tensor_pk = _timed(ours.get_primordial_tensor_pk, handing_over)
        camb.check_cache_and_compute = _timed(camb.check_cache_and_compute, host)
        for step in range(steps):
            model.logposterior([1e-10 * (1 + 0.1 * step / steps)])
    # CAMB asks for both tables within its own step.
    transfer = statistics.median(handing_over[::2]) + statistics.median(handing_over[1::2])
    return statistics.median(solving) + transfer, statistics.median(host) - transfer


def rows() -> list[Row]:
    """The row of the performance table: 5% of CAMB's step is a ratio of 20."""
    ours, theirs = step_times()
    return [
        Row(
            work="Whole Cobaya step, two fields, with derived parameters",
            ours=ours,
            peer="CAMB's P(k) step, linear lensing",
            theirs=theirs,
            target=20,
            note=f"Derives {', '.join(_DERIVED)}; CAMB has tensors and l_max = {_L_MAX}.",
        )
    ]
