"""The keys that describe the model, as a model file's."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from mmc.legacy._namelist import Namelist
from mmc.legacy._parameters import prior_ranges, read_parameters
from mmc.legacy._potentials import COUPLED_AXIONS, LIGHTEST_COUPLED, OWN_START, choose_potential

FIXED_START, EQUAL_ENERGY, SLOW_ROLL, ISO_N = 1, 2, 3, 6
_MAX_FIELDS = 1000


@dataclass(frozen=True)
class Translation:
    """A model's keys, and the one thing that they cannot say."""

    keys: dict[str, Any]
    lightest_varies: bool
    """The parameter `lightest` must be set from each draw's masses."""


def translate(file: Namelist) -> Translation:
    """Asks only for the keys that matter with these settings."""
    fields = file.integer("num_inflaton", 1, _MAX_FIELDS)
    choice = file.integer("potential_choice", 1, COUPLED_AXIONS)
    potential = choose_potential(file, choice, fields)
    keys: dict[str, Any] = {"fields": fields, "potential": potential.formula, "parameters": {}}
    keys |= read_parameters(file, potential.parameters, fields)
    priors = keys.pop("priors", {})
    lightest_varies = choice == LIGHTEST_COUPLED and bool(priors)
    if choice == LIGHTEST_COUPLED:
        keys["parameters"]["lightest"] = lightest(keys["parameters"].get("m2", [0.0] * fields))

    sampling = file.integer("ic_sampling", FIXED_START, ISO_N, default=FIXED_START)
    if sampling not in (FIXED_START, EQUAL_ENERGY, SLOW_ROLL, ISO_N):
        file.fail("ic_sampling", "it must be 1, 2, 3 or 6")
    slow_roll_end = file.flag("slowroll_infl_end", default=True)
    if fields == 1 and choice in OWN_START and sampling != EQUAL_ENERGY and slow_roll_end:
        pass  # the built-in finds its start
    elif sampling == FIXED_START:
        keys["initial"] = {"phi": _given_start(file, fields)}
    else:
        priors["initial"] = _start_prior(file, sampling, fields)

    keys |= _pivot(file, priors)
    if not slow_roll_end:
        keys["end"] = {"when": "sum((phi - phi0)^2) > 1"}
    if file.flag("use_deltaN_SR") and file.flag("use_horiz_cross_approx"):
        keys["delta_N"] = {"horizon_crossing": True}
    keys["priors"] = priors
    return Translation({key: value for key, value in keys.items() if value}, lightest_varies)


def lightest(masses: list[float]) -> list[float]:
    """1 for the first of the lightest fields, and 0 for the rest."""
    first = masses.index(min(masses))
    return [float(i == first) for i in range(len(masses))]


def _given_start(file: Namelist, fields: int) -> list[float]:
    start: list[float] = file.array("phi_init0", fields).tolist()
    if missing := [i for i, value in enumerate(start, 1) if math.isnan(value)]:
        file.fail("phi_init0", f"element {missing[0]} of {fields} has no value")
    return start


def _start_prior(file: Namelist, sampling: int, fields: int) -> dict[str, Any]:
    if sampling == ISO_N:
        return {"iso_N": file.positive("N_iso_ref")}
    limits = []
    for key in ("phi0_priors_min", "phi0_priors_max"):
        values = file.array(key, fields)
        if missing := int(np.isnan(values).sum()):
            file.notices.append(f"{key} lacks {missing} of {fields} values, which are taken as 0")
        limits.append(np.nan_to_num(values).tolist())
    prior = {"phi": prior_ranges("uniform", *limits)}
    if sampling == EQUAL_ENERGY:
        prior["energy_scale"] = file.positive("energy_scale")
    return prior


def _pivot(file: Namelist, priors: dict[str, Any]) -> dict[str, Any]:
    pivot = {"k": file.positive("k_pivot", default=0.002)}
    if file.has("dlnk") and file.flag("evaluate_modes", default=True):
        pivot["dlnk"] = file.positive("dlnk")
    if file.flag("instreheat"):
        return {"pivot": pivot, "reheating": "multimodecode"}
    if file.flag("varying_N_pivot"):
        low, high = (file.positive(key) for key in ("N_pivot_prior_min", "N_pivot_prior_max"))
        priors["N_pivot"] = prior_ranges("uniform", [low], [high])
    else:
        pivot["N"] = file.positive("N_pivot", default=55.0)
    return {"pivot": pivot}
