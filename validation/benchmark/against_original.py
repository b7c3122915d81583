"""Rows against MultiModeCode 2.0.0, whose executable MMC_MULTIMODECODE names."""

import json
import os
from pathlib import Path

import numpy as np

from validation.benchmark import multimodecode
from validation.benchmark.measure import (
    EVERY,
    MAIN,
    K,
    by_spectrum,
    by_table,
    time_work,
    worst_error,
)
from validation.benchmark.row import Row
from validation.forward.solver import ForwardSolution
from validation.paths import REFERENCE, cache, reference_model

_PEER = "MultiModeCode"
_CHECKED = slice(None, None, 7)  # the k at which errors are measured
_WORK = (
    ("P_R, P_h by `spectrum`", by_spectrum(MAIN), MAIN, 1000),
    ("P_R, P_h by `table`", by_table(MAIN), MAIN, 2000),
    ("Every spectrum", by_spectrum(EVERY), EVERY, 300),
)


def _executable() -> Path:
    return Path(os.environ["MMC_MULTIMODECODE"]).resolve()


def rows() -> list[Row]:
    """Up to ten fields, where the original can do all 50 modes."""
    result = []
    for name in ("one_quadratic", "two_quadratic", "ten_quadratic", "ten_step"):
        keys = reference_model(name)
        truth = ForwardSolution(keys).spectra(K[_CHECKED])
        theirs = multimodecode.time_spectra(_executable(), keys, K)
        for label, work, names, target in _WORK[2:] if name == "ten_step" else _WORK:
            seconds, ours = time_work(keys, work)
            shared = {each: truth[each] for each in names if each in truth.keys() & theirs.spectra}
            errors = (
                worst_error(ours, shared, _CHECKED),
                worst_error(theirs.spectra, shared, _CHECKED),
            )
            result.append(
                Row(f"{label}, `{name}`", seconds, _PEER, theirs.seconds, target, *errors)
            )
    return result


def hundred_field_rows() -> list[Row]:
    """The original takes minutes for a mode here, so its time is kept in the cache."""
    keys, kept = reference_model("hundred_quadratic"), cache() / "multimodecode-hundred.json"
    if not kept.exists():
        kept.write_text(json.dumps(multimodecode.time_pivot_mode(_executable(), keys)))
    per_mode, amplitude = json.loads(kept.read_text())
    table = json.loads((REFERENCE / "hundred_quadratic.json").read_text())
    truth = {name: np.array(table[name]) for name in EVERY if name in table}
    their_error = abs(amplitude / truth["P_R"][0] - 1)
    note = "its time is scaled from three modes, and its error is in P_R alone"
    result = []
    for label, names, target in (("P_R, P_h by `spectrum`", MAIN, 1e5), (_WORK[2][0], EVERY, 5e3)):
        seconds = time_work(keys, by_spectrum(names))[0]
        error = worst_error(time_work(keys, by_spectrum(names, np.array(table["k"])))[1], truth)
        work, theirs = f"{label}, `hundred_quadratic`", per_mode * len(K)
        result.append(Row(work, seconds, _PEER, theirs, target, error, their_error, note))
    return result
