"""Spreads a range of draws over threads, and over MPI ranks."""

import itertools
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, NamedTuple

from mmc import _native
from mmc.ensemble._plan import Plan
from mmc.ensemble._summary import Summary

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm

MAX_THREADS = 4096
_CHUNKS_PER_THREAD = 32  # so that a thread idles for a small part of a round at most


class Draw(NamedTuple):
    """One draw's outcome, as the extension gives it."""

    status: int
    reason: str
    message: str  # or, for an accepted draw, the names of its notices
    row: bytes


def default_threads(comm: "Intracomm | None" = None) -> int:
    """The cores that this process may use, or its share if other ranks may use them too."""
    total = os.cpu_count() or 1
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else total
    if comm is None:
        return allowed
    place = (os.uname().nodename, allowed)
    return max(1, min(allowed, total // comm.allgather(place).count(place)))


class Threads:
    """This process's threads. The extension makes whole chunks of rows without the GIL."""

    def __init__(self, plan: Plan, count: int) -> None:
        self.count = count
        self._pool = ThreadPoolExecutor(count)
        self._model = plan.model._handle
        self._maker = _native.RowMaker(
            plan.keep_rejected,
            plan.notices,
            plan.model.drawn,
            plan.results,
            plan.bounds,
            plan.crossing,
            len(plan.model.fields),
        )

    def draw(self, seed: int, indices: range) -> list[Draw]:
        """The draws with these indices, in order."""
        size = 1 + len(indices) // (self.count * _CHUNKS_PER_THREAD if self.count > 1 else 1)
        chunks = (indices[start : start + size] for start in range(0, len(indices), size))
        done = self._pool.map(lambda chunk: self._maker.rows(self._model, seed, chunk), chunks)
        return [Draw._make(draw) for draw in itertools.chain.from_iterable(done)]

    def close(self) -> None:
        """Interrupts whatever is still being solved."""
        self._maker.stop()
        self._pool.shutdown(cancel_futures=True)


class Ranks:
    """Rank 0 asks for draws, and the others serve until it tells them how the run ended."""

    def __init__(self, threads: Threads, comm: "Intracomm") -> None:
        self.count = sum(comm.allgather(threads.count))
        self._threads = threads
        self._comm = comm

    def draw(self, seed: int, indices: range) -> list[Draw]:
        """On rank 0: the draws with these indices, in order."""
        self._comm.bcast((seed, indices))
        shares = self._gather(seed, indices)
        for share in shares:
            if isinstance(share, BaseException):
                raise share
        return [shares[i % len(shares)][i // len(shares)] for i in range(len(indices))]

    def run(self, lead: Callable[["Ranks"], Summary]) -> Summary:
        """Calls `lead` on rank 0. Every rank returns its result, or raises its exception."""
        ending: Summary | BaseException
        if self._comm.rank == 0:
            try:
                ending = lead(self)
            except BaseException as error:
                ending = error
            self._comm.bcast(ending)
        else:
            while isinstance(order := self._comm.bcast(None), tuple):
                self._gather(*order)
            ending = order
        if isinstance(ending, BaseException):
            raise ending
        return ending

    def _gather(self, seed: int, indices: range) -> list[list[Draw]]:
        share: object
        try:
            share = self._threads.draw(seed, indices[self._comm.rank :: self._comm.size])
        except BaseException as error:  # every rank must reach the gather, or the rest would hang
            share = error
        return self._comm.gather(share) or []
