"""A chain's step on each model of tests/literature, against CAMB's cheapest P(k) step.

`python -m validation.benchmark.literature [NAME ...]` lists the models one by one.
"""

import sys
import time
from collections.abc import Callable
from functools import partial

import camb
import numpy as np

import mmc
from validation.benchmark.row import Row
from validation.paths import ROOT

_MODELS = ROOT / "tests" / "literature"
_K = np.geomspace(1e-4, 1, 200)  # 1/Mpc
# A percentile of the models, its name, and the most CAMB steps that it may cost.
_TARGETS = ((50, "median", 0.1), (90, "90th percentile", 1.0), (100, "worst", 10.0))
_PEER = "CAMB's P(k) step, scalars"


def _least_seconds(work: Callable[[], object]) -> float:
    times: list[float] = []
    while len(times) < 5 and sum(times) < 0.3:
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def _step(model: mmc.Model) -> object:
    solution = model.solve()
    return solution.table("P_R", _K), solution.table("P_h", _K), solution["n_s"]


def _times(names: list[str]) -> tuple[dict[str, float], float]:
    """Each model's cost in CAMB steps, which are timed beside it, and the seconds of a step."""
    settings = camb.set_params(
        H0=67.4, ombh2=0.0224, omch2=0.12, tau=0.054, lmax=2500, lens_potential_accuracy=0
    )
    transfers = camb.get_transfer_functions(settings)
    costs, steps = {}, []
    for name in names or sorted(path.stem for path in _MODELS.glob("*.yaml")):
        try:
            ours = _least_seconds(partial(_step, mmc.Model(_MODELS / f"{name}.yaml")))
        except mmc.Error as error:
            if error.reason != "no_vacuum":  # Some runs are too short for these k.
                raise
            continue
        steps.append(_least_seconds(transfers.power_spectra_from_transfer))
        costs[name] = ours / steps[-1]
    return costs, float(np.median(steps))


def rows() -> list[Row]:
    """The median, the 90th percentile and the worst."""
    costs, step = _times([])
    slowest = ", ".join(f"`{name}`" for name in sorted(costs, key=lambda n: -costs[n])[:3])
    note = f"of {len(costs)} models; the slowest are {slowest}"
    result = []
    for rank, label, most in _TARGETS:
        ours = step * float(np.percentile(list(costs.values()), rank))
        result.append(
            Row(f"Models of the literature, {label}", ours, _PEER, step, 1 / most, note=note)
        )
    return result


if __name__ == "__main__":
    in_steps, step_seconds = _times(sys.argv[1:])
    for model_name, cost in in_steps.items():
        print(f"{model_name:24} {1e3 * cost * step_seconds:8.1f} ms {cost:7.2f} steps")
