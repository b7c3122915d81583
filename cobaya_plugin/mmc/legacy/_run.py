"""Does what MultiModeCode does with its input file."""

import argparse
import os
import sys
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

from mmc import _progress
from mmc._arguments import whole_number
from mmc._files import Outputs
from mmc.cli._messages import complain, tell_notices
from mmc.ensemble._summary import Summary, count_loss, new_seed
from mmc.ensemble._workers import MAX_THREADS, default_threads
from mmc.errors import InputError, Rejected, SolverError
from mmc.legacy import _tables
from mmc.legacy._namelist import Namelist
from mmc.legacy._options import Options, read_options, unused_notices
from mmc.legacy._results import Results, dummy_rows
from mmc.legacy._universes import Universes
from mmc.solution import Solution


@dataclass(frozen=True)
class _Outcome:
    """What one draw adds to the files and the screen."""

    blocks: list[_tables.Block]
    lines: list[str]
    solution: Solution | None = None
    error: Rejected | SolverError | None = None


def run_file(path: str | os.PathLike[str], args: argparse.Namespace) -> int:
    """Writes the out_*.csv files in the working directory, replacing any that are there."""
    if args.set or args.json or args.output is not None:
        raise InputError("--set, --json and -o need a model file; `mmc convert` makes one")
    file = Namelist(path)
    seed = new_seed() if args.seed is None else args.seed
    universes = Universes(file, seed, args.tolerance)
    options = read_options(file, separable=universes.separable)
    threads = default_threads() if args.threads is None else args.threads
    whole_number("threads", threads, 1, MAX_THREADS)
    for notice in (*file.notices, *unused_notices(file), *universes.move_start(options)):
        complain(f"notice: {notice}")
    summary = Summary(seed)
    with Outputs() as outputs:
        files = _tables.Files(_tables.headers(options, universes.fields), outputs)
        last = None
        try:
            for outcome in _outcomes(universes, options, threads):
                with _progress.paused():
                    _report(outcome, options, summary)
                files.write(outcome.blocks)
                last = outcome.solution or last
                _progress.doing(f"draw {summary.draws} of {options.samples or 1}")
        except KeyboardInterrupt:
            if summary.accepted and options.samples is not None:
                outputs.commit()  # The draws so far may have taken hours.
            raise
        if options.full_k and last is not None:
            _progress.doing("computing the full spectra")
            files.write([_tables.full_spectra(last, options.full_k)])
        outputs.commit()
    if options.samples is None and options.modes and last is not None:
        tell_notices(last)
    if universes.is_random:
        with _progress.paused():
            print("mmc:", summary, file=sys.stderr)
    return 0


def _report(outcome: _Outcome, options: Options, summary: Summary) -> None:
    if options.verbose and options.samples is not None:
        print(f"\nSample numb {summary.draws + 1} of {options.samples}")
    if outcome.error is None:
        summary.accepted += 1
    elif options.samples is None:
        raise outcome.error
    else:
        message = f"draw {summary.draws}: {outcome.error}"
        failed = isinstance(outcome.error, SolverError)
        count_loss(summary, outcome.error.reason, message, failed=failed)
    if options.verbose:
        print(*outcome.lines, sep="\n")


def _outcomes(universes: Universes, options: Options, threads: int) -> Iterator[_Outcome]:
    """In order. One run stays on this thread, where Ctrl-C can stop the solver."""
    if options.samples is None or threads == 1:
        yield from (_solve(universes, options, i) for i in range(options.samples or 1))
        return
    pending: deque[Future[_Outcome]] = deque()
    pool = ThreadPoolExecutor(threads)
    try:
        for index in range(options.samples):
            pending.append(pool.submit(_solve, universes, options, index))
            if len(pending) > 2 * threads:
                yield pending.popleft().result()
        yield from (future.result() for future in pending)
    finally:
        pool.shutdown(cancel_futures=True)


def _solve(universes: Universes, options: Options, index: int) -> _Outcome:
    fields, start = universes.fields, None
    try:
        model = universes.draw(index)
        if options.bad_rows:
            start = universes.drawn_start(model)
        solution = universes.solve(model, index)
        results = Results(solution, options, fields)
        blocks = list(results.rows())
        blocks += _tables.histories(solution, options, fields, universes.wavenumbers(options))
        return _Outcome(blocks, list(results.lines()) if options.verbose else [], solution)
    except (Rejected, SolverError) as error:
        blocks = [] if start is None else dummy_rows(start, options)
        return _Outcome(blocks, [f"{error.reason}: {error}"], error=error)
