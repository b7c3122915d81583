"""Finds the model that the options `model`, `model_text` and `model_numbers` describe."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import mmc
from mmc import Model
from mmc.theory._cobaya_internals import input_folder


class SetupError(Exception):
    """A wrong configuration; the message says how to mend it."""


def _folders() -> list[list[Path]]:
    """Where a relative path may start from, in groups that are tried in turn."""
    beside = (input_folder() or Path.cwd()).resolve()
    groups = [[Path.cwd(), beside]]
    # A grid keeps its inputs one level inside its folder, which is usually beside its settings.
    grid = beside.parent
    if (grid / "config").is_dir() and beside.name.startswith("input_files"):
        groups.append([grid, grid / "config", grid.parent])
    return groups


def find_model_file(name: str | os.PathLike[str]) -> Path | None:
    """The one file that this name can mean, or None."""
    path = Path(name).expanduser()
    for folders in _folders():
        found = [(folder / path).resolve() for folder in folders if (folder / path).is_file()]
        if others := [file for file in found if file.read_bytes() != found[0].read_bytes()]:
            raise SetupError(
                f"`model: {name}` could be {found[0]} or {others[0]}, which differ; "
                "give the full path"
            )
        if found:
            return found[0]
    return None


def load_model(source: Any, threads: int = 1) -> Model:
    """Reads the model that the option `model` stands for today."""
    if isinstance(source, Model):
        return source.copy()
    if isinstance(source, Mapping):
        return Model(dict(source), threads=threads)
    if not isinstance(source, str | os.PathLike):
        raise SetupError("give `model`: the path of a model file, its keys, or an mmc.Model")
    if file := find_model_file(source):
        return Model(file, threads=threads)
    places = dict.fromkeys(str(folder / source) for group in _folders() for folder in group)
    raise SetupError(f"there is no model file at {' or '.join(places)}; give its full path")


def recorded_model(text: str, numbers: Mapping[str, float] | None, threads: int = 1) -> Model:
    """The model in a run's record."""
    numbers = dict(numbers or {})
    model = Model.from_yaml(text, tolerance=numbers.pop("tolerance", None), threads=threads)
    model.set(**numbers)
    return model


def _numbers(model: Model) -> dict[str, float]:
    numbers = {}
    for name in (*model.parameters, "tolerance"):
        with suppress(mmc.InputError):  # a list, or a number that is left to the solver
            numbers[name] = model.get(name)
    return numbers


def numbers_set_later(model: Model) -> dict[str, float]:
    """The numbers of a model that its text does not give."""
    written = {}
    with suppress(mmc.InputError):  # the text lacks a potential that is a function
        written = _numbers(Model.from_yaml(model.text))
    return {name: value for name, value in _numbers(model).items() if written.get(name) != value}


def means_the_same(text: str, other: str) -> bool:
    """Whether two texts are one model, whatever their comments, spacing and order."""
    try:
        return (
            text == other or Model.from_yaml(text).fingerprint == Model.from_yaml(other).fingerprint
        )
    except mmc.InputError:
        return False
