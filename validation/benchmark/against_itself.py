"""Rows that compare libmmc with libmmc: more fields or threads, metrics, heavy fields and more."""

import math
import time
from typing import Any

import numpy as np

from validation.benchmark.measure import (
    MAIN,
    K,
    Trial,
    Work,
    by_spectrum,
    by_table,
    observable,
    time_in_turns,
    worst_error,
)
from validation.benchmark.row import Row
from validation.forward.solver import ForwardSolution
from validation.paths import reference_model

VALLEY_MASS2 = 1000**2 * 36.5  # over m^2; H^2 = 36.5 m^2 when the pivot leaves
RADIUS, _ANGLE = 20, 0.6


def quadratics(fields: int) -> dict[str, Any]:
    """hundred_quadratic's spread of masses and length of inflation, with any number of fields."""
    return {
        "fields": fields,
        "potential": "sum(m2 * phi^2 / 2)",
        "parameters": {"m2": np.linspace(1e-11, 9e-11, fields).tolist()},
        "initial": {"phi": 17.5 / math.sqrt(fields)},
    }


def scaling_rows() -> list[Row]:
    """The cost of ten times as many fields."""
    models = (reference_model("ten_quadratic"), quadratics(100), quadratics(1000))
    ten, hundred, thousand = time_in_turns([Trial(keys, by_spectrum(MAIN)) for keys in models])
    return [
        Row("P_R, P_h, 100 fields", hundred, "`ten_quadratic`", ten, 1 / 10),
        Row("P_R, P_h, 1000 fields", thousand, "100 fields", hundred, 1 / 12),
    ]


def curved_quadratics(fields: int) -> dict[str, dict[str, Any]]:
    """The same fields with three kinds of metric, none of them flat."""
    flat = quadratics(fields)
    return {
        "diagonal": flat | {"metric": ["1", *["exp(0.1 * phi_1)"] * (fields - 1)]},
        "conformal": flat | {"metric": "1 / (1 - sum(phi^2) / 3000)^2"},
        "Jordan-frame": flat | {"gravity": {"coupling": "1 + sum(phi^2) / 3000"}},
    }


def metric_rows() -> list[Row]:
    """What a metric adds to 100 fields."""
    curved = curved_quadratics(100)
    trials = [Trial(keys, by_spectrum(MAIN)) for keys in (quadratics(100), *curved.values())]
    flat, *times = time_in_turns(trials, turns=3)
    return [
        Row(f"P_R, P_h, 100 fields, {name} metric", seconds, "a flat metric", flat, 1 / 20)
        for name, seconds in zip(curved, times, strict=True)
    ]


def history_rows() -> list[Row]:
    """One mode's spectra at 200 times, against its matrix at the same times."""
    result = []
    for fields in (40, 100):
        works: list[Work] = [lambda s: s.mode_history(0.002), lambda s: s.mode_matrix(0.002)]
        history, matrix = time_in_turns([Trial(quadratics(fields), w) for w in works], turns=2)
        work = f"`mode_history`, {fields} fields"
        result.append(Row(work, history, "`mode_matrix`", matrix, 1 / 3))
    return result


def tolerance_rows() -> list[Row]:
    """What a loose tolerance saves."""
    result = []
    for name in ("two_quadratic", "ten_quadratic", "sharp_step"):
        keys, work = reference_model(name), by_table(MAIN)
        loose, tight = time_in_turns([Trial(keys, work, tolerance=each) for each in (1e-3, 1e-5)])
        result.append(Row(f"`table` at a tolerance of 1e-3, `{name}`", loose, "1e-5", tight, 2))
    return result


def thread_rows() -> list[Row]:
    """A table through the ringing of a sharp step."""
    keys, work = reference_model("sharp_step"), by_table(MAIN)
    one, two = time_in_turns([Trial(keys, work, threads=n) for n in (1, 2)], time.perf_counter)
    return [
        Row("`table` on two threads, `sharp_step`", two, "one thread", one, 1.8, note="wall time")
    ]


def valleys(single: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Two-field models whose valley floors are this one-field model."""
    start = single["initial"]["phi"]

    def valley(along: str, across: str, phi: list[float]) -> dict[str, Any]:
        potential = f"m2 * (({along})^2 + {VALLEY_MASS2} * ({across})^2) / 2"
        return single | {"fields": ["a", "b"], "potential": potential, "initial": {"phi": phi}}

    def at(length: float, angle: float) -> list[float]:
        return [length * math.cos(angle), length * math.sin(angle)]

    cos, sin = at(1, _ANGLE)
    return {
        "straight": valley("a", "b", [start, 0]),
        "rotated": valley(f"{cos} * a + {sin} * b", f"{cos} * b - {sin} * a", at(start, _ANGLE)),
        "circular": valley(
            f"{RADIUS} * atan(b / a)", f"sqrt(a^2 + b^2) - {RADIUS}", at(RADIUS, start / RADIUS)
        ),
        "circular in polar coordinates": {"metric": ["b^2", "1"]}
        | valley(f"{RADIUS} * a", f"b - {RADIUS}", [start / RADIUS, RADIUS]),
    }


def stiff_rows() -> list[Row]:
    """A second field of mass 1000 H that lies in its valley, so that P_R is the single field's."""
    single, work = reference_model("one_quadratic"), by_spectrum(["P_R"])
    truth = ForwardSolution(single).spectra(K)
    result = []
    for name, keys in valleys(single).items():
        trials = [Trial(keys, work), Trial(single, work)]
        seconds, alone = time_in_turns(trials)
        errors = (worst_error(trials[0].result, truth), worst_error(trials[1].result, truth))
        result.append(Row(f"P_R, M = 1000 H, {name}", seconds, "one field", alone, 1 / 20, *errors))
    return result


def f_nl_rows() -> list[Row]:
    """What f_NL adds to a solve."""
    result = []
    for name in ("two_quadratic", "ten_quadratic", "hundred_quadratic"):
        keys = reference_model(name)
        background, total = time_in_turns([Trial(keys, observable(n)) for n in ("N_total", "f_NL")])
        result.append(Row(f"f_NL, `{name}`", total - background, "a background", background, 1 / 5))
    return result
