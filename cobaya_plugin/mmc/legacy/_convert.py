"""Writes a MultiModeCode input as a model file."""

import os
from typing import Any

import yaml

from mmc.errors import InputError
from mmc.legacy import _uphill
from mmc.legacy._namelist import Namelist
from mmc.legacy._options import Options, read_options, unused_notices, wavenumbers
from mmc.legacy._results import result_names
from mmc.legacy._translate import translate
from mmc.model import Model


def convert_file(path: str | os.PathLike[str]) -> tuple[str, list[str]]:
    """The model file's text, and the notices."""
    file = Namelist(path)
    translation = translate(file)
    if translation.lightest_varies:
        raise InputError(
            "no formula can pick out the lightest of the drawn masses, as potential_choice = 11 "
            "does; `mmc run` takes this file, or convert it with param_sampling = 1"
        )
    model, pivot = Model(translation.keys), translation.keys["pivot"]
    options = read_options(file, separable="dN_A_s" in model.observables)
    keys = translation.keys | {"output": _output(options, pivot["k"])}
    lowest_k = min(wavenumbers(pivot, options))
    if not model.drawn and (start := _uphill.moved_start(model, keys, lowest_k)) is not None:
        keys["initial"] = {"phi": [start]}
        file.notices.append(_uphill.notice(start))
    command = _command(options, has_priors="priors" in keys)
    text = f"# Converted from MultiModeCode's input. Use it as:\n#   {command}\n"
    text += yaml.safe_dump(keys, sort_keys=False, default_flow_style=None, width=100)
    notices = [*file.notices, *unused_notices(file)]
    if file_keys := [key for key in file.given() if key.startswith("out_opt%")]:
        notices.append(f"flags of `mmc run` and `mmc sample` stand for {', '.join(file_keys)}")
    return text, notices


def _output(options: Options, pivot: float) -> dict[str, Any]:
    output: dict[str, Any] = {"k": [pivot]}
    if k := options.full_k:
        output = {"k_min": min(k), "k_max": max(k), "points": len(k)}
    if not options.modes:
        output["spectra"] = []
    return output | {"observables": ["N_total", "N_pivot", *result_names(options)]}


def _command(options: Options, *, has_priors: bool) -> str:
    if not has_priors:
        return "mmc run model.yaml"
    crossing = "" if options.crossing is None else f" --crossing {options.crossing:g}"
    kept = " --keep-rejected" if options.bad_rows else ""
    return f"mmc sample model.yaml -n {options.samples or 1} -o ensemble.csv{crossing}{kept}"
