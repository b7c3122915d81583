"""Rows against MultiModeCode 2.0.0, whose executable MMC_MULTIMODECODE names."""

import json
import os
from functools import partial
from pathlib import Path

import numpy as np

from validation.benchmark import multimodecode
from validation.benchmark.measure import (
    EVERY,
    MAIN,
    K,
    Trial,
    by_spectrum,
    by_table,
    time_beside,
    worst_error,
)
from validation.benchmark.row import Row
from validation.forward.solver import ForwardSolution
from validation.paths import REFERENCE, reference_model

_PEER = "MultiModeCode"
_CHECKED = slice(None, None, 7)  # the k at which errors are measured
_WORK = (
    ("P_R, P_h by `spectrum`", by_spectrum(MAIN), MAIN, 4000),
    ("P_R, P_h by `table`", by_table(MAIN), MAIN, 4000),
    ("Every spectrum", by_spectrum(EVERY), EVERY, 1000),
)


def _executable() -> Path:
    return Path(os.environ["MMC_MULTIMODECODE"]).resolve()


def rows() -> list[Row]:
    """Up to ten fields, where the original can do all 50 modes."""
    result = []
    for name in ("one_quadratic", "two_quadratic", "ten_quadratic", "ten_step"):
        keys = reference_model(name)
        truth = ForwardSolution(keys).spectra(K[_CHECKED])
        # One field has no isocurvature, so its other spectra would be free.
        chosen = {"one_quadratic": _WORK[:2], "ten_step": _WORK[2:]}.get(name, _WORK)
        trials = [Trial(keys, work) for _, work, _, _ in chosen]
        peer = partial(multimodecode.time_spectra, _executable(), keys, K)
        theirs, times = time_beside(peer, trials)
        for (label, _, names, target), trial, seconds in zip(chosen, trials, times, strict=True):
            shared = {each: truth[each] for each in names if each in truth.keys() & theirs.spectra}
            errors = (
                worst_error(trial.result, shared, _CHECKED),
                worst_error(theirs.spectra, shared, _CHECKED),
            )
            result.append(
                Row(f"{label}, `{name}`", seconds, _PEER, theirs.seconds, target, *errors)
            )
    return result


def hundred_field_rows() -> list[Row]:
    """The original takes about a minute for a mode here."""
    keys = reference_model("hundred_quadratic")
    chosen = ((_WORK[0][0], MAIN, 1e5), (_WORK[2][0], EVERY, 5e3))
    (per_mode, amplitude), times = time_beside(
        partial(multimodecode.time_pivot_mode, _executable(), keys),
        [Trial(keys, by_spectrum(names)) for _, names, _ in chosen],
    )
    table = json.loads((REFERENCE / "hundred_quadratic.json").read_text())
    truth = {name: np.array(table[name]) for name in EVERY if name in table}
    their_error = abs(amplitude / truth["P_R"][0] - 1)
    note = "its time is scaled from three modes, and its error is in P_R alone"
    result = []
    for (label, names, target), seconds in zip(chosen, times, strict=True):
        error = worst_error(Trial(keys, by_spectrum(names, np.array(table["k"]))).result, truth)
        work, theirs = f"{label}, `hundred_quadratic`", per_mode * len(K)
        result.append(Row(work, seconds, _PEER, theirs, target, error, their_error, note))
    return result
