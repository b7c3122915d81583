"""Times libmmc as a sampler uses it, and measures errors against the forward solver."""

import statistics
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

import mmc
from validation.forward.compiled import Array

K = np.geomspace(1e-5, 10, 50)  # 1/Mpc
MAIN = ("P_R", "P_h")
EVERY = (*MAIN, "P_S", "P_RS", "cos_delta", "P_cross", "P_nad", "P_ent")
Spectra = Mapping[str, Array]
Work = Callable[[mmc.Solution], Spectra]

_LEAST_REPEATS, _LEAST_SECONDS = 3, 0.25


def by_spectrum(names: Sequence[str], k: Array = K) -> Work:
    """Solves at each k."""
    return lambda solution: {name: solution.spectrum(name, k) for name in names}


def by_table(names: Sequence[str], k: Array = K) -> Work:
    """Interpolates at each k."""
    return lambda solution: {name: solution.table(name, k) for name in names}


def observable(name: str) -> Work:
    """One number. N_total needs only the background."""
    return lambda solution: {name: np.array([solution[name]])}


def time_work(
    keys: dict[str, Any],
    work: Work,
    clock: Callable[[], float] = time.process_time,
    **options: Any,
) -> tuple[float, Spectra]:
    """The median seconds for a background and the work, each at a new point; and the result."""
    model = mmc.Model(keys, **options)
    result, start = work(model.solve()), model.get("phi0_1")
    times: list[float] = []
    while len(times) < _LEAST_REPEATS or sum(times) < _LEAST_SECONDS:
        # Too small a move to lift a heavy field out of its valley.
        moved = start * (1 + 1e-14 * (len(times) + 1))
        before = clock()
        work(model.solve(phi0_1=moved))
        times.append(clock() - before)
    return statistics.median(times), result


def worst_error(got: Spectra, truth: Spectra, at: slice = slice(None)) -> float:
    """The largest relative error in the spectra that both have; `at` picks the k of the truth."""
    shared = got.keys() & truth.keys()
    return max(float(np.max(np.abs(got[name][at] / truth[name] - 1))) for name in shared)


def cheapest(trials: Iterable[tuple[float, float]], bound: float) -> tuple[float, float]:
    """The fastest (seconds, error) within the bound, or else the most accurate."""
    return min(trials, key=lambda trial: (max(trial[1], bound), trial[0]))
