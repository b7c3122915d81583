"""The benchmark's table."""

import datetime
import os
import platform
from pathlib import Path

import mmc
from validation.benchmark.row import Row
from validation.markdown import table

_HEADER = ("Work", "libmmc", "Error", "Against", "Time", "Error", "Ratio", "Target", "Met")


def _figures(value: float) -> str:
    """Three significant figures, without an exponent."""
    return f"{float(f'{value:.3g}'):,.10g}"


def _time(seconds: float) -> str:
    return f"{_figures(seconds)} s" if seconds >= 1 else f"{_figures(1e3 * seconds)} ms"


def _error(error: float | None) -> str:
    return "" if error is None else f"{error:.0e}"


def _cells(row: Row, notes: list[str]) -> list[str]:
    ratio = f"{_figures(row.ratio)}× faster"
    if row.ratio < 1 or row.target < 1:
        ratio = f"{_figures(1 / row.ratio)}× the cost"
    target = f"≥ {_figures(row.target)}× faster"
    if row.target <= 1:
        target = f"≤ {_figures(1 / row.target)}× the cost"
    peer = f"{row.peer} ({notes.index(row.note) + 1})" if row.note else row.peer
    ours = [_time(row.ours), _error(row.our_error)]
    theirs = [peer, _time(row.theirs), _error(row.their_error)]
    return [row.work, *ours, *theirs, ratio, target, "yes" if row.ratio >= row.target else "**no**"]


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    facts = {key.strip(): value for key, _, value in (line.partition(": ") for line in lines)}
    if "model name" not in facts:
        return platform.machine()
    kind = f"family {facts.get('cpu family')}, model {facts.get('model')}"
    return f"{os.cpu_count()} cores of an {facts['model name']} ({kind})"


def occasion() -> str:
    """The version, the machine and the day of this run."""
    versions = f"libmmc {mmc.__version__}, Python {platform.python_version()}"
    return f"{versions}, {_processor()}, {datetime.datetime.now(datetime.timezone.utc).date()}."


def speed_table(rows: list[Row], caption: str, targets: bool = True) -> str:
    """Markdown, with the caption and the rows' notes below it."""
    notes = list(dict.fromkeys(row.note for row in rows if row.note))
    listed = "".join(f"{i + 1}. {note[0].upper()}{note[1:]}.\n" for i, note in enumerate(notes))
    shown = slice(None if targets else -2)
    cells = (_cells(row, notes)[shown] for row in rows)
    return "\n".join([table(_HEADER[shown], cells), f"{caption}\n", listed])
