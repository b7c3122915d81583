"""Keeps one model, and one set of options, through a run, its resumption and its `post`.

Cobaya resumes only if the options equal those in the run's record. It is told to ignore `model`,
and compares `model_text`, which is given the recorded wording whenever the meaning is the same.
"""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import mmc
from mmc.theory._cobaya_internals import (
    is_post_processing,
    post_processed_options,
    resumed_options,
)
from mmc.theory._model_source import (
    SetupError,
    find_model_file,
    load_model,
    means_the_same,
    numbers_set_later,
    recorded_model,
)

Options = dict[str, Any]


def keeping_the_chains_options(defaults: Options, options: Mapping[str, Any] | None) -> Options:
    """In `post`, Cobaya would reset every option that is not named again. It skips None."""
    if options is None or post_processed_options(options) is None:
        return defaults
    return dict.fromkeys(defaults) | {"params": defaults.get("params", {})}


def model_record(options: Mapping[str, Any]) -> Options:
    """The options that record the model which `options` name; none if it cannot be read."""
    source = options.get("model")
    try:
        model = load_model(source)
    except (SetupError, mmc.Error):  # `initialize` reports these
        return {}
    record: Options = {"model_text": model.text}
    if isinstance(source, mmc.Model) and (numbers := numbers_set_later(model)):
        record["model_numbers"] = numbers
    if (earlier := resumed_options(options)) and _is_the_model_of(earlier, model.text):
        record["model_text"] = earlier.get("model_text")
    return record


def _is_the_model_of(run: Mapping[str, Any], text: str) -> bool:
    # The first release recorded no text for a model that was given by its keys.
    with suppress(SetupError, mmc.Error):
        return means_the_same(run.get("model_text") or load_model(run.get("model")).text, text)
    return False


def model_of_run(
    source: Any,
    text: str | None,
    numbers: Mapping[str, float] | None,
    threads: int,
    warn: Callable[[str], None],
) -> mmc.Model:
    """The model to solve. A record stands alone, but must not contradict a file that is there."""
    is_file = isinstance(source, str | os.PathLike)
    if not text or isinstance(source, mmc.Model):
        return load_model(source, threads)
    recorded = recorded_model(text, numbers, threads)
    if not (find_model_file(source) if is_file else isinstance(source, Mapping)):
        return recorded
    name = source if is_file else "the model, or a table that it reads,"
    try:
        present = load_model(source, threads)
    except mmc.InputError:
        if not is_file:  # its tables were left behind
            return recorded
        present = None
    is_same = present is not None and means_the_same(present.text, text)
    if is_post_processing():
        if present is None or not is_same or (is_file and present.text != text):
            warn(f"{name} has been edited since the chain was run: using the recorded model.")
        return recorded
    if present is None or not is_same:
        raise SetupError(
            f"{name} has changed since `model_text` was recorded from it. To go on with the old "
            "run, restore it or set `model: null`; for a new run, remove `model_text`"
        )
    return present  # which may allow more work
