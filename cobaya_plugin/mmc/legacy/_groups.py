"""Decodes a namelist file, and cuts it into assignments that know their lines.

f90nml reads the values. It cannot be given the whole file, because it takes "&name" in free text
for a group, and silently drops surplus values, a group after a missing "/", and overlapped slices.
"""

import bisect
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from mmc._files import PASTED, encoding_of
from mmc.errors import InputError

MAX_FILE_BYTES = 16 << 20
_TARGET = r"\b([a-z]\w{0,62}(?: *% *\w{1,63})?)\s*(?:\(([^()]{0,63})\)\s*)?="
_ASSIGNMENT = re.compile(_TARGET, re.IGNORECASE | re.ASCII)
_OPENING = re.compile(
    rf"^ *[&$](\w+) *(?=$|/)|[&$](\w+)\b(?=[\s,]+{_TARGET})", re.IGNORECASE | re.MULTILINE
)
_CLOSING = re.compile(r"/|[&$]end\b|\$(?!\w)|(?P<unclosed>[&$]|\Z)", re.IGNORECASE)


@dataclass(frozen=True)
class Assignment:
    """`key(index) = values`, with the group and the key in lower case."""

    group: str
    key: str
    index: str | None
    values: str
    line: int


def is_namelist(path: str | os.PathLike[str]) -> bool:
    """Whether this is one of MultiModeCode's files, which all have an &init group."""
    if not Path(path).is_file():
        return False  # reading would use up a pipe
    try:
        text = read_text(path)
    except InputError:
        return False
    return re.search(rf"[&$]init[\s,]+{_TARGET}", text, re.IGNORECASE) is not None


def read_text(path: str | os.PathLike[str]) -> str:
    """The file without comments, and with plain line ends, spaces and minus signs."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path} is over the limit of {MAX_FILE_BYTES >> 20} MB for a namelist")
    # Keys and values are ASCII, so a wrong code page can only garble the comments.
    text = data.decode(encoding_of(data), errors="replace")
    text = re.sub(r"\r*\n|\r", "\n", text).translate(PASTED).replace("\t", " ")
    return re.sub(r"[!#].*", "", text)


def assignments(text: str) -> Iterator[Assignment]:
    """Every assignment of every group, in order."""
    breaks = [match.start() for match in re.finditer("\n", text)]

    def line(position: int) -> int:
        return bisect.bisect_left(breaks, position) + 1

    position = 0
    while opening := _OPENING.search(text, position):
        group, start = (opening[1] or opening[2]).lower(), opening.end()
        closing = _CLOSING.search(text, start)
        if closing is None or closing["unclosed"] is not None:
            raise InputError(f"line {line(start)}: &{group} needs a '/' to close it")
        end, position = closing.span()
        _check_after(text, position, f"line {line(end)}: this '/' closes &{group}")
        found = list(_ASSIGNMENT.finditer(text, start, end))
        bounds = [match.start() for match in found] + [end]
        if stray := re.search(r"[^\s,].*", text[start : bounds[0]]):
            where = line(start + stray.start())
            raise InputError(f"line {where}: expected 'key = value', not '{stray[0][:40]}'")
        for match, stop in zip(found, bounds[1:], strict=True):
            key = match[1].replace(" ", "").lower()
            yield Assignment(group, key, match[2], text[match.end() : stop], line(match.start()))


def _check_after(text: str, position: int, closed: str) -> None:
    """Fortran would read `p = 2/3` as 2, and ignore the rest of the group."""
    if re.match(r" *[\d.(]", text[position : position + 80]):
        raise InputError(f"{closed}; a namelist has no fractions, so write a decimal")
