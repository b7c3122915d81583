"""What it costs to follow the decays: against no decays, a slower decay, and fewer fields."""

from typing import Any

import numpy as np
import yaml

from validation.benchmark.against_itself import quadratics
from validation.benchmark.measure import MAIN, Trial, by_table, time_in_turns, worst_error
from validation.benchmark.row import Row
from validation.paths import ROOT


def _curvaton(**rates: float) -> dict[str, Any]:
    keys: dict[str, Any] = yaml.safe_load((ROOT / "tests/decays/curvaton.yaml").read_text())
    return keys | {"parameters": keys["parameters"] | rates}


def _decaying(fields: int) -> dict[str, Any]:
    """Each field has a mass and a rate of its own."""
    return quadratics(fields) | {
        "reheating": {"decay": np.geomspace(1e-14, 1e-12, fields).tolist()}
    }


def rows() -> list[Row]:
    """A table for the CMB each time. The error is against a tolerance of 1e-8."""
    work = by_table(MAIN)
    curvaton = Trial(_curvaton(), work)
    masses = {name: x for name, x in _curvaton()["parameters"].items() if name.startswith("m2")}
    instant = Trial(_curvaton() | {"reheating": "instant", "parameters": masses}, work)
    rates = (Trial(_curvaton(Gs=rate), work) for rate in (1e-19, 1e-29))
    many = (Trial(_decaying(fields), work) for fields in (10, 100))
    decays, without, quick, slow, ten, hundred = time_in_turns([curvaton, instant, *rates, *many])
    tight = Trial(_curvaton() | {"precision": {"tolerance": 1e-8}}, work)
    error = worst_error(curvaton.result, tight.result)
    return [
        Row("`table` of a curvaton, with decays", decays, "without", without, 1 / 10, error),
        Row("`table` with Γ/m = 1e-20", slow, "Γ/m = 1e-10", quick, 1 / 1.5),
        Row("`table` with decays, 100 fields", hundred, "10 fields", ten, 1 / 10),
    ]
