"""The JSON file beside an ensemble's rows, which says how they were made and how far they go."""

import json
import os
from pathlib import Path
from typing import Any

from mmc.errors import InputError

FORMAT_VERSION = 1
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


def save_record(path: Path, record: dict[str, Any]) -> None:
    """Replaces the record in one step. The draft has a fixed name, so kills leave at most one."""
    target = record_path(path)
    draft = target.with_name(target.name + ".tmp")
    text = json.dumps({"format_version": FORMAT_VERSION} | record, indent=1, ensure_ascii=False)
    try:
        with draft.open("wb") as file:
            file.write(text.encode() + b"\n")
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
