"""Reads an ensemble back."""

import itertools
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mmc.ensemble._store import load_record
from mmc.errors import InputError

if TYPE_CHECKING:
    from getdist import MCSamples


def describe(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The record beside an ensemble's CSV file: its model, seed, version, columns and summary."""
    return load_record(Path(path))


def read(path: str | os.PathLike[str]) -> dict[str, NDArray[np.float64]]:
    """The accepted rows of an ensemble's CSV file, by column. What is undefined is NaN."""
    try:
        with Path(path).open(encoding="utf-8-sig") as file:
            names = file.readline().rstrip().split(",")
            if names[0] != "draw":
                raise InputError(f"{path} is not an ensemble: its first column is not 'draw'")
            # A line without its end is one that a run is still writing.
            lines = (line for line in file if line.endswith("\n"))
            if "status" in names:
                lines = (line for line in lines if line.split(",", 2)[1] == "ok")
            columns = {name: i for i, name in enumerate(names) if name != "status"}
            if (first := next(lines, None)) is None:
                return {name: np.empty(0) for name in columns}
            rows = itertools.chain([first], lines)
            table = np.loadtxt(rows, delimiter=",", usecols=list(columns.values()), ndmin=2)
    except InputError:
        raise
    except (OSError, ValueError, IndexError) as error:
        raise InputError(f"cannot read the ensemble {path}: {error}") from None
    return dict(zip(columns, table.T, strict=True))


def to_getdist(path: str | os.PathLike[str]) -> "MCSamples":
    """An ensemble as labelled GetDist samples, less the columns that are fixed or undefined."""
    from getdist import MCSamples

    from mmc import label

    record, table = describe(path), read(path)
    names = [
        name
        for name, values in table.items()
        if name != "draw" and np.isfinite(values).all() and (values != values[:1]).any()
    ]
    if not names:
        raise InputError(f"{path} has too few accepted draws for GetDist")
    labels = [
        label(name) if name in record["results"] else r"\mathrm{" + name.replace("_", r"\_") + "}"
        for name in names
    ]
    samples = np.column_stack([table[name] for name in names])
    return MCSamples(samples=samples, names=names, labels=labels, sampler="uncorrelated")
