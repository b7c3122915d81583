"""Times libmmc as a sampler uses it, and measures errors against the forward solver."""

import os
import statistics
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeVar

import numpy as np

import mmc
from validation.forward.compiled import Array

K = np.geomspace(1e-5, 10, 50)  # 1/Mpc
MAIN = ("P_R", "P_h")
EVERY = (*MAIN, "P_S", "P_RS", "cos_delta", "P_cross", "P_nad", "P_ent")
Spectra = Mapping[str, Array]
Work = Callable[[mmc.Solution], Spectra]

_Result = TypeVar("_Result")

_TURNS, _TURN_SECONDS = 12, 0.08


def by_spectrum(names: Sequence[str], k: Array = K) -> Work:
    """Solves at each k."""
    return lambda solution: {name: solution.spectrum(name, k) for name in names}


def by_table(names: Sequence[str], k: Array = K) -> Work:
    """Interpolates at each k."""
    return lambda solution: {name: solution.table(name, k) for name in names}


def observable(name: str) -> Work:
    """One number. N_total needs only the background."""
    return lambda solution: {name: np.array([solution[name]])}


class Trial:
    """A background and some work on it, repeated at a new point each time."""

    def __init__(self, keys: dict[str, Any], work: Work, **options: Any) -> None:
        self._model, self._work = mmc.Model(keys, **options), work
        self._start = self._model.get("phi0_1")
        self._repeats = 0
        self.result = work(self._model.solve())

    def __call__(self) -> None:
        """Solves the next point."""
        self._repeats += 1
        # Too small a move to lift a heavy field out of its valley.
        self._work(self._model.solve(phi0_1=self._start * (1 + 1e-14 * self._repeats)))


def _turn(call: Callable[[], object], clock: Callable[[], float]) -> list[float]:
    seconds: list[float] = []
    while sum(seconds) < _TURN_SECONDS:
        before = clock()
        call()
        seconds.append(clock() - before)
    return seconds


def time_in_turns(
    calls: Sequence[Callable[[], object]],
    clock: Callable[[], float] = time.process_time,
    turns: int = _TURNS,
) -> list[float]:
    """Each call's mean seconds. They take turns, so that a slow spell hits all alike."""
    times: list[list[float]] = [[] for _ in calls]
    for _ in range(turns):
        for call, seconds in zip(calls, times, strict=True):
            seconds += _turn(call, clock)
    return [statistics.fmean(seconds) for seconds in times]


def time_beside(
    peer: Callable[[], _Result], calls: Sequence[Callable[[], object]]
) -> tuple[_Result, list[float]]:
    """Runs a peer's executable, and gives each call's mean CPU seconds meanwhile, on its core."""
    times: list[list[float]] = [[] for _ in calls]
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(peer)
            while not (running.done() and times[0]):
                before = time.perf_counter()
                for call, seconds in zip(calls, times, strict=True):
                    seconds += _turn(call, time.process_time)
                wait([running], timeout=time.perf_counter() - before)
    finally:
        os.sched_setaffinity(0, cores)
    return running.result(), [statistics.fmean(seconds) for seconds in times]


def time_work(keys: dict[str, Any], work: Work, **options: Any) -> tuple[float, Spectra]:
    """The mean CPU seconds for a background and the work; and the result."""
    trial = Trial(keys, work, **options)
    return time_in_turns([trial])[0], trial.result


def worst_error(got: Spectra, truth: Spectra, at: slice = slice(None)) -> float:
    """The largest relative error in the spectra that both have; `at` picks the k of the truth."""
    shared = got.keys() & truth.keys()
    return max(float(np.max(np.abs(got[name][at] / truth[name] - 1))) for name in shared)


def cheapest(trials: Iterable[tuple[float, float]], bound: float) -> tuple[float, float]:
    """The fastest (seconds, error) within the bound, or else the most accurate."""
    return min(trials, key=lambda trial: (max(trial[1], bound), trial[0]))
