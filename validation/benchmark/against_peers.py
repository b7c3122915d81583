"""Rows at equal error: each peer gets its cheapest setting that meets a bound, as libmmc does."""

import os
from pathlib import Path

import numpy as np

from validation.benchmark import pytransport, single_field_peers
from validation.benchmark.measure import (
    MAIN,
    K,
    by_spectrum,
    by_table,
    cheapest,
    time_work,
    worst_error,
)
from validation.benchmark.row import Row
from validation.forward.solver import ForwardSolution
from validation.paths import reference_model

_CHECKED = slice(None, None, 5)
_PYTRANSPORT_BOUND = 1e-5
_SINGLE_FIELD_BOUND = 1e-4  # CLASS cannot place the pivot well enough for less


def pytransport_rows() -> list[Row]:
    """MMC_PYTRANSPORT names the folder of its compiled modules."""
    result = []
    for name in pytransport.MODULES:
        keys, k = reference_model(name), K[_CHECKED]
        truth = ForwardSolution(keys).spectra(k)
        peer = pytransport.PyTransport(Path(os.environ["MMC_PYTRANSPORT"]), name, keys)
        runs = (peer.spectrum(k, *setting) for setting in pytransport.settings())
        trials = ((seconds, worst_error({"P_R": values}, truth)) for seconds, values in runs)
        seconds, their_error = cheapest(trials, _PYTRANSPORT_BOUND)
        theirs = peer.background_seconds + seconds * len(K) / len(k)
        ours, values = time_work(keys, by_spectrum(["P_R"]))
        errors = (worst_error(values, truth, _CHECKED), their_error)
        note = "its time is scaled from ten modes"
        result.append(Row(f"P_R, `{name}`", ours, "PyTransport", theirs, 200, *errors, note))
    return result


def single_field_rows() -> list[Row]:
    """A table over the CMB's range, against primpy and against CLASS."""
    keys, k = reference_model("one_quadratic"), np.geomspace(1e-5, 1, 200)
    checked = slice(None, None, 9)
    truth = ForwardSolution(keys).spectra(k[checked])
    trials: dict[str, list[tuple[float, float]]] = {}
    for peer, run in single_field_peers.candidates(keys, k):
        seconds, spectra = run()
        trials.setdefault(peer, []).append((seconds, worst_error(spectra, truth, checked)))
    ours, values = time_work(keys, by_table(MAIN, k))
    work, error = "CMB table, `one_quadratic`", worst_error(values, truth, checked)
    best = {peer: cheapest(each, _SINGLE_FIELD_BOUND) for peer, each in trials.items()}
    return [Row(work, ours, peer, time, 20, error, theirs) for peer, (time, theirs) in best.items()]
