"""Turns Python's values into what the C API takes."""

from __future__ import annotations

import codecs
import operator
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from mmc.errors import InputError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from mmc._types import Array


def whole_number(name: str, value: int, lowest: int, highest: int) -> int:
    """Checks an integer before C would truncate it."""
    try:
        number = operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be a whole number, not {value!r}") from None
    if not lowest <= number <= highest:
        raise InputError(f"{name} must be from {lowest} to {highest}, not {number}")
    return number


def real_numbers(name: str, values: ArrayLike) -> Array:
    """An array of floats. Text, None and complex numbers are refused."""
    import numpy as np

    try:
        return np.asarray(values).astype(float, casting="same_kind", copy=False)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be real numbers, not {values!r}") from None


def _plain(value: Any) -> Any:
    """The same, made of dicts, lists, text and Python's numbers."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Mapping):
        return {_plain(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    if hasattr(value, "tolist") and not isinstance(plain := value.tolist(), type(value)):
        return _plain(plain)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if hasattr(value, "free_symbols"):
        from mmc._sympy import formula

        return formula(value)
    if hasattr(value, "__float__"):
        return float(value)
    if callable(value):
        raise TypeError("a function cannot be a key's value; pass it as Model(keys, potential=f)")
    raise TypeError(f"{value!r} is not a number, text, a list or a dict")


def mapping_text(model: Mapping[str, Any]) -> str:
    """A model's keys as JSON, which is YAML and keeps every bit of a float."""
    import json

    try:
        return json.dumps(_plain(model), ensure_ascii=False, indent=1)
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"cannot read the model: {error}") from None


def file_text(path: str | os.PathLike[str]) -> str | bytes:
    """A model file's text. The core decodes it, but a C string cannot carry UTF-16."""
    try:
        with open(path, "rb") as file:
            data = file.read()
        if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            return data.decode("utf-16")
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {os.fsdecode(path)}: {error}") from None
    return data
