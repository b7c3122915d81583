"""Finds the model that the `model` and `model_text` options describe."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mmc import Model
from mmc.theory._cobaya_internals import input_folder


class SetupError(Exception):
    """A wrong configuration; the message says how to mend it."""


def _candidates(name: str | os.PathLike[str]) -> list[Path]:
    path = Path(name).expanduser()
    folders = (Path.cwd(), input_folder() or Path.cwd())
    return list(dict.fromkeys((folder / path).resolve() for folder in folders))


def load_model(source: Any, recorded_text: str | None, threads: int = 1) -> Model:
    """Reads the model. A run that is resumed or post-processed elsewhere uses its recorded text."""
    if isinstance(source, Mapping):
        return Model(dict(source), threads=threads)
    if not isinstance(source, str | os.PathLike):
        raise SetupError("give `model`: the path of a model file, or the model's keys")
    candidates = _candidates(source)
    found = [path for path in candidates if path.is_file()]
    if len({path.read_bytes() for path in found}) > 1:
        raise SetupError(
            f"`model: {source}` could be {found[0]} or {found[1]}, which differ; give the full path"
        )
    if not found:
        if recorded_text:
            return Model.from_yaml(recorded_text, threads=threads)
        raise SetupError(f"there is no model file at {' or '.join(map(str, candidates))}")
    model = Model(found[0], threads=threads)
    if recorded_text and recorded_text != model.text:
        raise SetupError(
            f"{found[0]} has changed since `model_text` was recorded from it; "
            "restore the file, or remove `model_text` to start a new run"
        )
    return model
