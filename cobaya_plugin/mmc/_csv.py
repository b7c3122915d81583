"""Reads our CSV files, also after pandas or a spreadsheet has saved them again."""

import csv
import io
import itertools
import math
import os
import re
import unicodedata
from array import array
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from mmc._files import PASTED, encoding_of
from mmc._types import Columns
from mmc.errors import InputError

_SEPARATORS = ",;\t"
_MOST_TITLE_LINES = 50
_SNIFFED_BYTES = 1 << 16
_MISSING = ("", "na", "n/a", "#n/a", "<na>", "null", "none")
# What pandas calls an index that it has saved and read again.
_INDEX = re.compile(r"(Unnamed: \d+(\.\d+)?)?")


@dataclass
class Table:
    """Columns by name. `is_ended` is false if the last row has no line end, so it may be cut."""

    numbers: Columns
    texts: dict[str, list[str]]
    is_ended: bool
    cut_line: int | None
    """The last line, if it was left out for lacking cells as well as its end."""


@dataclass
class _Rows:
    """Collects rows, with NaN in `values` for each cell that is not a number."""

    names: list[str]
    texts: dict[int, list[str]]
    values: "array[float]" = field(default_factory=lambda: array("d"))
    first_words: dict[int, tuple[int, str]] = field(default_factory=dict)

    def add(self, cells: list[str], line: int) -> None:
        for column, words in self.texts.items():
            words.append(cells[column].strip())
            cells[column] = "nan"
        try:
            self.values.fromlist(list(map(float, cells)))
        except ValueError:
            self.values.fromlist([self._number(cell, i, line) for i, cell in enumerate(cells)])

    def _number(self, cell: str, column: int, line: int) -> float:
        try:
            return float(cell)
        except ValueError:
            text = unicodedata.normalize("NFKC", cell.translate(PASTED)).strip()
        try:
            return math.nan if text.lower() in _MISSING else float(text.replace(",", "."))
        except ValueError:
            self.first_words.setdefault(column, (line, text))
            return math.nan

    def numbers(self) -> Columns:
        """The named columns of numbers. A column of remarks is left out."""
        table = np.array(self.values).reshape(-1, len(self.names))
        columns = {}
        for i, name in enumerate(self.names):
            if i in self.texts or _INDEX.fullmatch(name):
                continue
            if name in columns:
                raise InputError(f"two columns are named '{name}'; rename or delete one")
            if i not in self.first_words:
                columns[name] = table[:, i]
                continue
            line, text = self.first_words[i]
            if re.match(r"[(+-]?\d", text) or not np.isnan(table[:, i]).all():
                raise InputError(
                    f"line {line}: '{text[:40]}' under {name} is not a number; "
                    "write a plain number, or leave the cell empty"
                )
        return columns


def _header(lines: Iterator[str], keys: Collection[str]) -> tuple[int, str, list[str]]:
    """The number of the first line that names one of the keys, its separator and its names."""
    wanted = {key.lower() for key in keys}
    for number, line in enumerate(itertools.islice(lines, _MOST_TITLE_LINES), 1):
        separator = max(_SEPARATORS, key=line.count)
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        names = [cell.translate(PASTED).strip() for cell in cells]
        if wanted.intersection(map(str.lower, names)):
            return number, separator, names
    raise InputError(f"no line at its top names a column {' or '.join(map(repr, keys))}")


def _parse(file: Iterable[str], keys: Collection[str], text_columns: Collection[str]) -> Table:
    is_ended, cut_line = True, None

    def lines() -> Iterator[str]:
        nonlocal is_ended
        for line in file:
            is_ended = line.endswith("\n")
            yield line

    source = lines()
    skipped, separator, names = _header(source, keys)
    rows = _Rows(names, {i: [] for i, name in enumerate(names) if name.lower() in text_columns})
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    for cells in reader:
        line = skipped + reader.line_num
        if not any(map(str.strip, cells)) or cells == ["```"]:
            is_ended = True
        elif len(cells) < len(names) and not is_ended:
            is_ended, cut_line = True, line
        elif len(cells) < len(names) or any(map(str.strip, cells[len(names) :])):
            raise InputError(
                f"line {line} has {len(cells)} cells under {len(names)} names; mend or delete it"
            )
        else:
            rows.add(cells[: len(names)], line)
    texts = {names[i].lower(): words for i, words in rows.texts.items()}
    return Table(rows.numbers(), texts, is_ended, cut_line)


def read_table(
    path: str | os.PathLike[str], keys: Collection[str], text_columns: Collection[str] = ()
) -> Table:
    """Reads the table whose header names one of `keys`. An empty cell is NaN."""
    try:
        with open(path, "rb", buffering=_SNIFFED_BYTES) as raw:
            encoding = encoding_of(raw.peek())  # type: ignore[attr-defined]
            with io.TextIOWrapper(raw, encoding, errors="replace") as file:
                return _parse(file, keys, text_columns)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (InputError, csv.Error) as error:
        raise InputError(f"cannot read {path}: {error}") from None
