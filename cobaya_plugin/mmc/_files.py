"""Writes files so that a failure leaves the earlier ones whole, and decodes what editors save."""

from __future__ import annotations

import codecs
import contextlib
import errno
import os
import stat
from collections.abc import Iterator, Mapping
from typing import BinaryIO, TypeVar

_Path = TypeVar("_Path", bound="str | os.PathLike[str]")

# These stand for descriptors that are already open, perhaps for appending.
_DESCRIPTORS = ("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What a PDF or a word processor puts for a minus sign, for a space, and for nothing. DOS ends a
# file with \x1a.
PASTED = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\ufe63\uff0d", "-")
    | dict.fromkeys("\xa0\u2002\u2003\u2007\u2009\u200a\u202f\u3000\f", " ")
    | dict.fromkeys("\ufeff\u200b\u2060\x1a", "")
)


def encoding_of(start: bytes) -> str:
    """The encoding of a text that begins so. What is not Unicode is taken as Windows-1252."""
    for mark, name in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return name
    if start.count(0) > len(start) // 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


@contextlib.contextmanager
def _naming(path: str) -> Iterator[None]:
    """Puts the user's name for the file in an error. A full disk names none."""
    try:
        yield
    except OSError as error:
        error.filename = path
        raise


class _Draft:
    """A new file beside the target, or the target itself if it cannot be replaced, as a pipe."""

    def __init__(self, path: str) -> None:
        self.target = os.path.realpath(path)
        self.name: str | None = None
        exists = os.path.exists(path)
        replaceable = os.path.isfile(path) and os.access(os.path.dirname(self.target), os.W_OK)
        if path.startswith(_DESCRIPTORS) or (exists and not replaceable):
            self.file: BinaryIO = open(path, "ab" if path.startswith(_DESCRIPTORS) else "wb")  # noqa: SIM115
            return
        if exists and not os.access(path, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        folder, base = os.path.split(self.target)
        self.name = os.path.join(folder, f"{base[:50]}.{os.urandom(4).hex()}.part")
        self.file = open(self.name, "xb")  # noqa: SIM115
        if exists:
            with contextlib.suppress(OSError):  # Some file systems have no permissions.
                os.chmod(self.name, stat.S_IMODE(os.stat(path).st_mode))

    def finish(self) -> None:
        self.file.flush()
        if self.name is not None:
            os.fsync(self.file.fileno())
        self.file.close()

    def discard(self) -> None:
        with contextlib.suppress(OSError):
            self.file.close()
        if self.name is not None:
            with contextlib.suppress(OSError):
                os.unlink(self.name)


class Outputs:
    """Files that take their names together, at `commit`. Until then the earlier ones stay."""

    def __init__(self) -> None:
        self._drafts: dict[str, _Draft] = {}

    def __enter__(self) -> Outputs:
        return self

    def __exit__(self, *_: object) -> None:
        for draft in self._drafts.values():
            draft.discard()

    def write(self, path: str, data: bytes) -> None:
        """Adds to a file, which starts empty."""
        with _naming(path):
            if path not in self._drafts:
                self._drafts[path] = _Draft(path)
            self._drafts[path].file.write(data)

    def commit(self) -> None:
        """Replaces the earlier files, once all the new ones are on the disk."""
        for path, draft in self._drafts.items():
            with _naming(path):
                draft.finish()
        for path, draft in self._drafts.items():
            if draft.name is not None:
                with _naming(path):
                    os.replace(draft.name, draft.target)
        self._drafts.clear()


def write_files(contents: Mapping[_Path, str | bytes]) -> None:
    """Writes each path's bytes, or its text as UTF-8. After an error no file has changed."""
    with Outputs() as outputs:
        for path, data in contents.items():
            outputs.write(os.fsdecode(path), data.encode() if isinstance(data, str) else data)
        outputs.commit()
