"""An ensemble's two files: the rows, and their record.

Rows reach the disk before the record that counts them replaces the last one. However a run stops,
the record therefore describes a sound first part of the rows, and a resume cuts off the rest.
"""

import contextlib
import errno
import fcntl
import io
import os
import shutil
import zlib
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from mmc import __version__
from mmc.ensemble._plan import Plan
from mmc.ensemble._record import load_record, record_path, save_record
from mmc.ensemble._summary import Summary, new_seed
from mmc.errors import InputError

_BLOCK_BYTES = 1 << 20


class Store:
    """Appends rows to an open file, and keeps its record up to date."""

    def __init__(self, path: Path, file: io.FileIO, plan: Plan) -> None:
        self._path, self._file, self._plan = path, file, plan
        self._settings = plan.settings()
        self._size = 0
        self._checksum = 0

    def begin(self, seed: int | None, *, resume: bool) -> Summary:
        """Starts afresh or finds where the last run stopped, and gives the count so far."""
        if resume:
            summary = self._recover(seed)
        else:
            summary = Summary(new_seed() if seed is None else seed)
            self._save(summary)
        self._file.truncate(self._size)
        self._file.seek(self._size)
        if self._size == 0:
            self.append((",".join(self._plan.columns) + "\n").encode(), summary)
        return summary

    def append(self, rows: bytes, summary: Summary) -> None:
        """Adds rows; `summary` already counts them."""
        try:
            left = memoryview(rows)
            while left:
                left = left[self._file.write(left) :]
            os.fsync(self._file.fileno())
        except BaseException:
            self._file.truncate(self._size)  # leave no torn row for other readers
            raise
        self._size += len(rows)
        self._checksum = zlib.crc32(rows, self._checksum)
        self._save(summary)

    def _save(self, summary: Summary) -> None:
        counts = asdict(summary)
        if not self._plan.notices:
            del counts["notices"]
        record = {"seed": counts.pop("seed"), **self._settings, "summary": counts}
        save_record(self._path, record | {"bytes": self._size, "crc32": self._checksum})

    def _recover(self, seed: int | None) -> Summary:
        record = load_record(self._path)
        if changed := self._plan.differences(record, seed):
            raise InputError(
                f"cannot resume {self._path}: this run differs in its {' and '.join(changed)} "
                f"from {record_path(self._path)}; restore that, or write to another file"
            )
        while block := self._file.read(min(_BLOCK_BYTES, record["bytes"] - self._size)):
            self._size += len(block)
            self._checksum = zlib.crc32(block, self._checksum)
        if (self._size, self._checksum) != (record["bytes"], record["crc32"]):
            raise InputError(
                f"cannot resume {self._path}: it was changed after it was written; "
                "restore it, or write to another file"
            )
        summary = Summary(record["seed"], **record["summary"])
        self._settings |= _releases(record, summary.draws)
        return summary


def _releases(record: dict[str, Any], draws: int) -> dict[str, Any]:
    """The release that began the file, and each other one with the first draw that it made."""
    first, later = record.get("version"), record.get("later_versions", [])
    if __version__ != (later[-1]["version"] if later else first):
        later = [*later, {"version": __version__, "from_draw": draws}]
    return {"version": first} | ({"later_versions": later} if later else {})


@contextlib.contextmanager
def _locked(path: Path, mode: str) -> Iterator[io.FileIO]:
    """Opens a file under a lock, so that two runs cannot share it."""
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a regular file, so the rows cannot go there")
    try:
        file = io.FileIO(path, mode)
    except OSError as error:
        raise InputError(f"cannot open {path}: {error.strerror}") from None
    with file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            # Any other error is a cluster file system without locks, which must still be usable.
            if error.errno in (errno.EAGAIN, errno.EACCES):
                raise InputError(f"another run is writing {path}") from None
        yield file


def _has_rows(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0


def _continues(draft: Path, plan: Plan, seed: int | None) -> bool:
    """Whether this run is the one that was replacing the file when it stopped."""
    exists = draft.exists() and record_path(draft).exists()
    return exists and not plan.differences(load_record(draft), seed)


@contextlib.contextmanager
def open_store(
    path: Path, plan: Plan, seed: int | None, *, resume: bool, overwrite: bool
) -> Iterator[tuple[Store, Summary]]:
    """The store and its count so far.

    A run that replaces a file writes NAME.new, and takes the name only once it is complete.
    """
    has_record = record_path(path).exists()
    if not (resume or overwrite) and (path.exists() or has_record):
        raise InputError(
            f"{path if path.exists() else record_path(path)} exists; "
            "go on with it by --resume, or replace it by --overwrite"
        )
    draft = path.with_name(path.name + ".new")
    replaces = _continues(draft, plan, seed) if resume else _has_rows(path)
    resume = resume and (replaces or has_record or _has_rows(path))
    with contextlib.ExitStack() as stack:
        if replaces:
            stack.enter_context(_locked(path, "a+"))
        written = draft if replaces else path
        store = Store(
            written, stack.enter_context(_locked(written, "r+" if resume else "a+")), plan
        )
        yield store, store.begin(seed, resume=resume)
        if replaces:
            _take_name(draft, path)


def _take_name(draft: Path, path: Path) -> None:
    with contextlib.suppress(OSError):  # Some file systems have no permissions.
        shutil.copymode(path, draft)
    shutil.move(draft, path.resolve())
    record_path(draft).replace(record_path(path))
