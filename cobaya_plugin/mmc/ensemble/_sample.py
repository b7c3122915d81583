"""Draws in rounds until enough models are accepted."""

import math
import os
import time
from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mmc._arguments import whole_number
from mmc.ensemble._plan import Plan, make_plan
from mmc.ensemble._store import Store, open_store
from mmc.ensemble._summary import Summary, count_loss
from mmc.ensemble._workers import MAX_THREADS, Draw, Ranks, Threads, default_threads
from mmc.errors import InputError, Rejected, SolverError
from mmc.model import Model

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm

_ROUND_SECONDS = 0.5  # long beside a sync to disk, and little to repeat after a kill
_MOST_GROWTH = 32  # from round to round, since the first few draws may be unusually quick
_ROUND_NUMBERS = 20_000  # for each thread: this bounds the memory
# These say nothing about the draw, so counting them would make the file depend on the machine.
_FATAL_REASONS = ("interrupted", "callback", "out_of_memory")


def sample(
    model: Model | str | os.PathLike[str] | Mapping[str, Any],
    n: int,
    output: str | os.PathLike[str],
    *,
    seed: int | None = None,
    results: str | Iterable[str] | None = None,
    crossing: float | None = None,
    keep_rejected: bool = False,
    min_acceptance: float = 1e-3,
    resume: bool = False,
    overwrite: bool = False,
    threads: int | None = None,
    comm: "Intracomm | None" = None,
    progress: bool | None = None,
    notices: bool = False,
) -> Summary:
    """Draws from a model's priors until `n` are accepted, and writes one CSV row for each.

    Args:
        model: A model with `priors`, or its path or keys.
        n: The number of accepted draws that the file is to hold.
        output: The CSV file. The record of the run goes to this name plus ".json".
        seed: With its index, this fixes each draw. By default a new one is chosen and recorded.
        results: Names of results, such as "r@0.002", or the groups "modes", "isocurvature",
            "delta_N" and "non_gaussianity". By default, those that the model's `output` selects.
        crossing: Also record the fields and dphi/dN this many e-folds before the end.
        keep_rejected: Also write rejected and failed draws, with a `status` column.
        min_acceptance: Give up when a smaller fraction than this is accepted.
        resume: Go on with `output`, if it exists.
        overwrite: Replace `output`, if it exists, once the new ensemble is complete.
        threads: For each process. By default, all the cores that it may use.
        comm: An mpi4py communicator, all of whose ranks make this same call. Rank 0 writes.
        progress: Whether to show a bar. By default, only on a terminal.
        notices: Also record the names of each draw's notices, in a `notices` column.

    Raises:
        InputError: The request is wrong, or does not match the file to be resumed.
        Rejected: Nearly every draw is rejected. The message is the summary.
        SolverError: Nearly every draw fails.
        OSError: A write failed. The run can be resumed.
    """
    n = whole_number("n", n, 1, 2**63)
    seed = None if seed is None else whole_number("seed", seed, 0, 2**64 - 1)
    threads = None if threads is None else whole_number("threads", threads, 1, MAX_THREADS)
    if not 0 < min_acceptance <= 1:
        raise InputError(f"min_acceptance must be above 0 and at most 1, not {min_acceptance}")
    if resume and overwrite:
        raise InputError("choose one of resume and overwrite")
    own = model.copy() if isinstance(model, Model) else Model(model)
    plan = make_plan(own, results, crossing, keep_rejected=keep_rejected, notices=notices)
    run = _Run(plan, n, min_acceptance, progress)

    def lead(workers: Threads | Ranks) -> Summary:
        with open_store(Path(output), plan, seed, resume=resume, overwrite=overwrite) as opened:
            return run.fill(*opened, workers)

    available = default_threads(comm)
    with closing(Threads(plan, threads or available)) as local:
        if comm is None:
            return lead(local)
        if any(other != plan.settings() for other in comm.allgather(plan.settings())):
            raise InputError("the MPI ranks differ in their model, options or release of libmmc")
        return Ranks(local, comm).run(lead)


@dataclass(frozen=True)
class _Run:
    """Takes draws strictly in order, so the size of a round never shows in the file."""

    plan: Plan
    target: int
    min_acceptance: float
    progress: bool | None

    def fill(self, store: Store, summary: Summary, workers: Threads | Ranks) -> Summary:
        from tqdm import tqdm

        if summary.accepted > self.target:
            raise InputError(f"the file already holds {summary.accepted} accepted draws")
        hidden = None if self.progress is None else not self.progress
        most = max(1, _ROUND_NUMBERS // len(self.plan.columns))
        each = 1
        with tqdm(total=self.target, initial=summary.accepted, unit="draw", disable=hidden) as bar:
            while not self._is_over(summary):
                start, first = time.monotonic(), summary.draws
                size = min(each, math.ceil(self._expected(summary) / workers.count)) * workers.count
                draws = workers.draw(summary.seed, range(first, first + size))
                pace = _ROUND_SECONDS / max(time.monotonic() - start, 1e-6)
                each = max(1, min(most, int(size / workers.count * min(pace, _MOST_GROWTH))))
                store.append(self._take(draws, summary), summary)
                bar.set_postfix(tried=summary.draws, refresh=False)
                bar.update(summary.accepted - bar.n)
        if summary.accepted < self.target:
            mostly_failed = sum(summary.failed.values()) > sum(summary.rejected.values())
            raise (SolverError if mostly_failed else Rejected)(
                f"stopped, as fewer than {self.min_acceptance:g} of the draws are accepted; narrow "
                f"the priors, or resume with a lower --min-acceptance\n{summary}"
            )
        return summary

    def _expected(self, summary: Summary) -> float:
        """How many more draws it should take to finish, or to give up."""
        finish = (self.target - summary.accepted) * (summary.draws + 1) / (summary.accepted + 1)
        if summary.accepted > 0:
            return finish
        return min(finish, 1 / self.min_acceptance - summary.draws)

    def _is_over(self, summary: Summary) -> bool:
        hopeless = summary.draws * self.min_acceptance >= summary.accepted + 1
        return hopeless or summary.accepted == self.target

    def _take(self, draws: list[Draw], summary: Summary) -> bytes:
        rows = []
        for draw in draws:
            if draw.status == 0:
                summary.accepted += 1
                for name in draw.message.split():
                    summary.notices[name] = summary.notices.get(name, 0) + 1
            else:
                message = f"draw {summary.draws}: {draw.message}"
                if draw.status == InputError.status:
                    raise InputError(message, draw.reason)
                if draw.reason in _FATAL_REASONS:
                    raise SolverError(message, draw.reason)
                count_loss(summary, draw.reason, message, failed=draw.status != Rejected.status)
            if draw.status == 0 or self.plan.keep_rejected:
                rows.append(draw.row)
            if self._is_over(summary):
                break
        return b"".join(rows)
