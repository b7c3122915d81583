"""An ensemble's two files: the rows, and a record of how they were made and how far they go.

Rows reach the disk before the record that counts them replaces the last one. However a run stops,
the record therefore describes a sound first part of the rows, and a resume cuts off the rest.
"""

import errno
import fcntl
import json
import os
import secrets
import zlib
from dataclasses import asdict
from pathlib import Path
from typing import Any

from mmc.ensemble._plan import Plan
from mmc.ensemble._summary import Summary
from mmc.errors import InputError

FORMAT_VERSION = 1
_BLOCK_BYTES = 1 << 20
_ESSENTIAL_KEYS = ("seed", "results", "summary", "bytes", "crc32")


def record_path(path: Path) -> Path:
    """Where the record of these rows is."""
    return path.with_name(path.name + ".json")


def load_record(path: Path) -> dict[str, Any]:
    """Reads the record beside an ensemble's rows."""
    where = record_path(path)
    try:
        record: dict[str, Any] = json.loads(where.read_bytes())
        version = record["format_version"]
    except FileNotFoundError:
        raise InputError(f"{where}, the record of how {path} was made, is missing") from None
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{where} is not the record of an ensemble") from None
    if version != FORMAT_VERSION:
        raise InputError(f"{where} has format version {version}, which needs a newer libmmc")
    if missing := [key for key in _ESSENTIAL_KEYS if key not in record]:
        raise InputError(f"{where} was changed after it was written: it lacks '{missing[0]}'")
    return record


def new_seed() -> int:
    """A seed that jobs started together will not share, and that any JSON reader holds exactly."""
    return secrets.randbits(52)


class Store:
    """Appends rows under a lock, so that two runs cannot share a file."""

    def __init__(self, path: Path, plan: Plan, *, resume: bool, overwrite: bool) -> None:
        self._path = path
        self._header = (",".join(plan.columns) + "\n").encode()
        self._settings = plan.settings()
        self._size = 0
        self._checksum = 0
        has_record = record_path(path).exists()
        if not (resume or overwrite) and (path.exists() or has_record):
            raise InputError(
                f"{path if path.exists() else record_path(path)} exists; "
                "go on with it by --resume, or replace it by --overwrite"
            )
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a regular file, so the rows cannot go there")
        self._resuming = resume and (has_record or (path.exists() and path.stat().st_size > 0))
        try:
            self._file = path.open("r+b" if self._resuming else "a+b", buffering=0)
        except OSError as error:
            raise InputError(f"cannot open {path}: {error.strerror}") from None

    def close(self) -> None:
        """Releases the file and its lock."""
        self._file.close()

    def begin(self, seed: int | None) -> Summary:
        """Starts afresh or finds where the last run stopped, and gives the count so far."""
        self._lock()
        summary = self._recover(seed) if self._resuming else None
        if summary is None:
            summary = Summary(new_seed() if seed is None else seed)
            self._save(summary)
        self._file.truncate(self._size)
        self._file.seek(self._size)
        if self._size == 0:
            self.append(self._header, summary)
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

    def _lock(self) -> None:
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            # Any other error is a cluster file system without locks, which must still be usable.
            if error.errno in (errno.EAGAIN, errno.EACCES):
                raise InputError(f"another run is writing {self._path}") from None

    def _save(self, summary: Summary) -> None:
        counts = asdict(summary)
        record = {"format_version": FORMAT_VERSION, "seed": counts.pop("seed"), **self._settings}
        record |= {"summary": counts, "bytes": self._size, "crc32": self._checksum}
        target = record_path(self._path)
        draft = target.with_name(target.name + ".tmp")
        try:
            with draft.open("wb") as file:
                file.write(json.dumps(record, indent=1, ensure_ascii=False).encode() + b"\n")
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)

    def _recover(self, seed: int | None) -> Summary:
        record = load_record(self._path)
        expected = self._settings | ({} if seed is None else {"seed": seed})
        if changed := [key for key, value in expected.items() if record.get(key) != value]:
            raise InputError(
                f"cannot resume {self._path}: this run differs in its {' and '.join(changed)} "
                f"from {record_path(self._path)}; restore that, or write to another file"
            )
        while block := self._file.read(min(_BLOCK_BYTES, record["bytes"] - self._size)):
            self._size += len(block)
            self._checksum = zlib.crc32(block, self._checksum)
        if (self._size, self._checksum) != (record["bytes"], record["crc32"]):
            raise InputError(f"cannot resume {self._path}: it was changed after it was written")
        return Summary(record["seed"], **record["summary"])
