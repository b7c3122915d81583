"""Runs draws in a child process, so that a crash or a hang is a result like any other."""

import ctypes
import multiprocessing
import signal
import time
from collections.abc import Iterator
from dataclasses import dataclass
from multiprocessing.connection import Connection

import numpy as np

import mmc
from validation.survival.priors import wide_model

HANG_SECONDS = 60  # of CPU, for all that is asked of one draw
_EXTRAS = ("A_iso", "n_iso", "A_nad", "A_ent", "cos_delta", "ln_bundle_width", "f_NL", "dN_n_s")


@dataclass(frozen=True)
class Outcome:
    """How a draw ended: ok, rejected, failed, or FAULT for what must never happen."""

    index: int
    kind: str
    reason: str = ""
    message: str = ""
    seconds: float = 0.0
    heap_bytes: int = 0


class _HeapStatistics(ctypes.Structure):
    _fields_ = (("counters", ctypes.c_size_t * 10),)


def _heap_bytes() -> int:
    """What malloc has given out and not had back: hblkhd plus uordblks of glibc's mallinfo2."""
    mallinfo = ctypes.pythonapi.mallinfo2
    mallinfo.restype = _HeapStatistics
    counters = mallinfo().counters
    return int(counters[4] + counters[7])


def _use(index: int, low_limits: bool) -> list[str]:
    """Asks what a sampler would, and one more result in turn. Gives those that are absurd."""
    model = mmc.Model(wide_model(index, low_limits))
    solution, k = model.solve(), model.output_k
    positive = {name: solution.spectrum(name, k) for name in ("P_R", "P_h")}
    if index % 11 == 0:
        positive["table"] = solution.table("P_R", np.geomspace(1e-4, 1, 9))
    if index % 13 == 0:
        solution.notices()
    names = ("N_total", "A_s", "n_s", "r", _EXTRAS[index // 14 % len(_EXTRAS)])
    numbers = {name: solution.get(name) for name in names if name in model.observables}
    absurd = [name for name, value in numbers.items() if value and not np.isfinite(value)]
    return absurd + [name for name, x in positive.items() if not np.all(np.isfinite(x) & (x > 0))]


def attempt(index: int, low_limits: bool) -> Outcome:
    """One draw, in this process."""
    start = time.thread_time()  # the process clock counts whole ticks while a timer is set
    try:
        absurd = _use(index, low_limits)
        ending = ("FAULT", "not finite or not positive", str(absurd)) if absurd else ("ok", "", "")
    except mmc.Error as error:
        kind = "rejected" if isinstance(error, mmc.Rejected) else "failed"
        at_fault = isinstance(error, mmc.InputError) or error.reason == "internal"
        ending = ("FAULT" if at_fault else kind, error.reason, str(error))
    return Outcome(index, *ending, time.thread_time() - start, _heap_bytes())


def _work(indices: range, low_limits: bool, pipe: Connection) -> None:
    for index in indices:
        signal.setitimer(signal.ITIMER_PROF, HANG_SECONDS)  # unhandled, it ends the process
        pipe.send(attempt(index, low_limits))


def outcomes(indices: range, low_limits: bool) -> Iterator[Outcome]:
    """Every draw in order. A child that dies is replaced, from the next draw on."""
    context = multiprocessing.get_context("fork")
    while indices:
        receiver, sender = context.Pipe(duplex=False)
        child = context.Process(target=_work, args=(indices, low_limits, sender), daemon=True)
        child.start()
        sender.close()
        try:
            while indices:
                yield receiver.recv()
                indices = indices[1:]
        except EOFError:
            child.join()
            reason = "hang" if child.exitcode == -signal.SIGPROF else "crash"
            yield Outcome(indices[0], "FAULT", reason, f"exit code {child.exitcode}")
            indices = indices[1:]
        child.join()
