"""Reads an ensemble back."""

import os
import re
import unicodedata
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

import mmc
from mmc._csv import Table, read_table
from mmc._types import Columns
from mmc.ensemble._plan import GROUPS
from mmc.ensemble._record import load_record
from mmc.errors import InputError

if TYPE_CHECKING:
    from getdist import MCSamples

_LONGEST_NUMBER = 24  # characters, as in -1.2345678901234567e-100


def describe(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The record beside an ensemble's CSV file: its model, seed, version, columns and summary."""
    return load_record(Path(path))


def _record_if_any(path: str | os.PathLike[str]) -> dict[str, Any] | None:
    try:
        return describe(path)
    except (InputError, OSError):
        return None


def _accepted(table: Table, path: str | os.PathLike[str]) -> NDArray[np.bool_]:
    if "status" not in table.texts:
        return np.ones(len(next(iter(table.numbers.values()))), bool)
    words = table.texts["status"]
    plain = {word: unicodedata.normalize("NFKC", word).lower().rstrip(".") for word in set(words)}
    for word, name in plain.items():
        if not re.fullmatch("[a-z_]+", name):
            raise InputError(
                f"cannot read {path}: row {words.index(word) + 1} has the status {word[:40]!r}; "
                "write ok, or the name of a reason"
            )
    return np.array([plain[word] == "ok" for word in words], bool)


def _may_be_cut(path: str | os.PathLike[str], accepted: int) -> bool:
    """Whether the record shows that a last row without a line end was not written in full."""
    if (record := _record_if_any(path)) is None:
        return False
    missing = record["bytes"] - os.path.getsize(path)
    return bool(accepted != record["summary"]["accepted"] or 1 < missing <= _LONGEST_NUMBER)


def _with_our_names(columns: Columns, path: str | os.PathLike[str]) -> Columns:
    """Undoes a change of case in the whole header, and spaces for underscores."""
    columns = {name.replace(" ", "_"): column for name, column in columns.items()}
    if "draw" in columns:
        return columns
    known = ["draw", "N_pivot", "N_total", *(name for group in GROUPS.values() for name in group)]
    record = _record_if_any(path) or {}
    spelling = {
        n.lower(): n for n in (*known, *record.get("inputs", []), *record.get("results", []))
    }
    return {spelling.get(name.lower(), name): column for name, column in columns.items()}


def _notice_columns(cells: list[str]) -> Columns:
    names = sorted({name for cell in set(cells) for name in cell.split()})
    return {f"notice_{n}": np.array([n in cell.split() for cell in cells], float) for n in names}


def read(path: str | os.PathLike[str]) -> Columns:
    """The accepted rows of an ensemble's CSV file, by column. What is undefined is NaN.

    Each notice that was recorded becomes a column `notice_NAME` of ones and zeros.
    """
    table = read_table(path, ["draw"], text_columns=("status", "notices"))
    columns = _with_our_names(table.numbers, path)
    if "draw" not in columns or (columns["draw"] % 1 != 0).any():
        raise InputError(
            f"cannot read {path}: its column 'draw' must hold a whole number in each row; "
            "delete any row of units or totals"
        )
    kept = _accepted(table, path)
    is_cut = not table.is_ended and kept[-1:].any() and _may_be_cut(path, int(kept.sum()))
    if is_cut or table.cut_line:
        message = f"{path}: the last row is left out, as it seems to be only partly written"
        warnings.warn(message, stacklevel=2)
    if is_cut:
        kept[-1] = False
    columns |= _notice_columns(table.texts.get("notices", []))
    return {name: column[kept] for name, column in columns.items()}


def _label(name: str, results: list[str]) -> str:
    return mmc.label(name) if name in results else r"\mathrm{" + name.replace("_", r"\_") + "}"


def to_getdist(path: str | os.PathLike[str]) -> "MCSamples":
    """An ensemble as labelled GetDist samples, less the columns that are fixed or undefined."""
    from getdist import MCSamples

    table = read(path)
    usual = [name for group in GROUPS.values() for name in group]
    results = (_record_if_any(path) or {"results": usual})["results"]
    names = [
        name
        for name, values in table.items()
        if name != "draw" and np.isfinite(values).all() and (values != values[:1]).any()
    ]
    if not names:
        raise InputError(f"{path} has too few accepted draws for GetDist")
    labels = [_label(name, results) for name in names]
    samples = np.column_stack([table[name] for name in names])
    return MCSamples(samples=samples, names=names, labels=labels, sampler="uncorrelated")
