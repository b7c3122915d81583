"""The bispectrum, against PyTransport and against a background with 50 modes of P_R."""

import itertools
import json
import os
from pathlib import Path

import numpy as np

from validation.benchmark import pytransport
from validation.benchmark.against_itself import quadratics
from validation.benchmark.measure import Trial, Work, by_spectrum, cheapest, time_in_turns
from validation.benchmark.row import Row
from validation.forward.compiled import Array
from validation.paths import ROOT, reference_model

_K_PIVOT = 0.002
_EQUILATERAL = np.full((3, 1), _K_PIVOT)
_PYTRANSPORT_BOUND = 1e-3


def on_triangles(sides: Array) -> Work:
    """The reduced bispectrum, for three rows of sides."""
    return lambda solution: {"f_NL": solution.bispectrum("f_NL", *sides)}


def _grid() -> Array:
    """6000 of the triangles that 40 evenly spaced k make."""
    steps = itertools.combinations_with_replacement(range(1, 41), 3)
    closed = [each for each in steps if each[2] <= each[0] + each[1]]
    sides: Array = 0.005 * np.array(closed[-6000:]).T
    return sides


def rows() -> list[Row]:
    """Each includes its background."""
    result = []
    for name in pytransport.MODULES:
        works = [on_triangles(_EQUILATERAL), on_triangles(_grid()), by_spectrum(["P_R"])]
        works.append(on_triangles(_EQUILATERAL * [[1], [1], [1e-4]]))
        trials = [Trial(reference_model(name), work) for work in works]
        one, grid, modes, squeezed = time_in_turns(trials, turns=5)
        result += [
            Row(f"One triangle, `{name}`", one, "50 modes of P_R", modes, 1 / 10),
            Row(f"6000 triangles on 40 k, `{name}`", grid, "50 modes of P_R", modes, 1 / 400),
            Row(f"A triangle squeezed by 10⁴, `{name}`", squeezed, "equilateral", one, 1 / 2),
        ]
    ten, hundred = time_in_turns(
        [Trial(quadratics(n), on_triangles(_EQUILATERAL)) for n in (10, 100)]
    )
    return [*result, Row("One triangle, 100 fields", hundred, "10 fields", ten, 1 / 15)]


def pytransport_rows() -> list[Row]:
    """An equilateral triangle. The errors are against tests/bispectrum."""
    result = []
    for name in pytransport.MODULES:
        keys = reference_model(name)
        known = json.loads((ROOT / f"tests/bispectrum/{name}.json").read_text())
        truth = known["f_NL"][known["triangles"].index([_K_PIVOT] * 3)]
        peer = pytransport.PyTransport(Path(os.environ["MMC_PYTRANSPORT"]), name, keys)
        runs = (peer.equilateral(_K_PIVOT, *each) for each in pytransport.bispectrum_settings())
        theirs, error = cheapest(((t, abs(f / truth - 1)) for t, f in runs), _PYTRANSPORT_BOUND)
        trials = [Trial(keys, on_triangles(sides)) for sides in (_EQUILATERAL, _grid())]
        one, grid = time_in_turns(trials, turns=5)
        errors = (abs(trials[0].result["f_NL"][0] / truth - 1), error)
        first = theirs + peer.background_seconds
        result += [
            Row(f"One triangle, `{name}`", one, "PyTransport", first, 100, *errors),
            Row(f"Each of 6000 triangles, `{name}`", grid / 6000, "PyTransport", theirs, 5000),
        ]
    return result
