"""The table that CLASS reads with `Pk_ini_type = external_Pk`."""

import os

import numpy as np
from numpy.typing import ArrayLike

from mmc._files import write_files
from mmc.errors import InputError


def format_class_table(k: ArrayLike, scalar: ArrayLike, tensor: ArrayLike | None = None) -> str:
    """The rows `k P_R P_h`, or `k P_R`, with k in 1/Mpc.

    There is no header, because CLASS takes every line for a row.
    """
    given = (k, scalar) if tensor is None else (k, scalar, tensor)
    columns = [np.asarray(column, dtype=float) for column in given]
    if any(column.ndim != 1 or column.shape != columns[0].shape for column in columns):
        raise InputError("a table for CLASS needs one value of each spectrum for each k")
    rows = np.column_stack(columns)
    # CLASS splines ln P in ln k, and turns anything else into NaN without a word.
    if not (np.isfinite(rows).all() and (rows > 0).all() and (np.diff(columns[0]) > 0).all()):
        raise InputError("a table for CLASS needs increasing k and positive, finite spectra")
    return "".join(" ".join(map(repr, row)) + "\n" for row in rows.tolist())


def write_class_table(
    path: str | os.PathLike[str], k: ArrayLike, scalar: ArrayLike, tensor: ArrayLike | None = None
) -> None:
    """Writes the rows of `format_class_table` to a file."""
    write_files({path: format_class_table(k, scalar, tensor)})
