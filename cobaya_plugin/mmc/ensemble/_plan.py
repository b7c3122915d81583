"""Everything that decides the bytes of an ensemble's file, other than its seed and length."""

import difflib
import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from mmc import __version__
from mmc.errors import InputError, Rejected
from mmc.model import Model

GROUPS = {
    "modes": ("A_s", "n_s", "alpha_s", "r", "n_t"),
    "isocurvature": ("A_iso", "n_iso", "A_nad", "n_nad", "A_ent", "n_ent", "cos_delta"),
    "delta_N": ("dN_A_s", "dN_n_s", "dN_alpha_s", "dN_r", "dN_n_t", "dN_f_NL", "dN_tau_NL"),
    "non_gaussianity": ("f_NL", "tau_NL"),
}
# Drawn, these equal the result of the same name, so one column serves.
_INPUT_AND_RESULT = ("N_pivot", "A_s", "T_reh_GeV")
# Rounding can hide these when isocurvature has decayed, so each has a column that says when it did.
_MAY_BE_BOUNDS = ("A_iso", "A_nad", "A_ent", "A_cross", "cos_delta", "beta_iso", "cos_delta_cdm")


@dataclass(frozen=True)
class Plan:
    """A model and the columns that each of its draws fills."""

    model: Model
    results: list[str]
    crossing: float | None
    keep_rejected: bool

    @property
    def bounds(self) -> list[str]:
        """The results that come with a flag for upper bounds."""
        return [name for name in self.results if name in _MAY_BE_BOUNDS]

    @property
    def crossed(self) -> list[str]:
        """The trajectory's columns that are recorded at the crossing."""
        fields = [] if self.crossing is None else list(self.model.fields)
        return fields + [f"d{name}_dN" for name in fields]

    @property
    def columns(self) -> list[str]:
        """The header, in the order in which the extension writes a row."""
        return [
            "draw",
            *(["status"] if self.keep_rejected else []),
            *self.model.drawn,
            *self.results,
            *(f"{name}_is_bound" for name in self.bounds),
            *(f"crossing_{name}" for name in self.crossed),
        ]

    def settings(self) -> dict[str, Any]:
        """What is saved beside the rows, and must match for a resume."""
        return {
            "version": __version__,
            "model": self.model.text,
            "potential_function": _function_sample(self.model),
            "numbers": _fixed_numbers(self.model),
            "tolerance": self.model.get("tolerance"),
            "inputs": list(self.model.drawn),
            "results": self.results,
            "crossing": self.crossing,
            "keep_rejected": self.keep_rejected,
        }


def make_plan(
    model: Model, results: str | Iterable[str] | None, crossing: float | None, keep_rejected: bool
) -> Plan:
    """Checks the request, before any file is touched."""
    if not model.drawn:
        raise InputError(
            "the model has no priors; add a section such as priors: {N_pivot: {uniform: [50, 60]}}"
        )
    if crossing is not None and not 0 <= crossing < math.inf:
        raise InputError(f"crossing counts e-folds before the end, so it cannot be {crossing}")
    names = model.output_observables if results is None else _expand(results, model)
    drawn = set(model.drawn).intersection(_INPUT_AND_RESULT)
    chosen = [name for name in dict.fromkeys(names) if name not in drawn]
    plan = Plan(model, chosen, None if crossing is None else float(crossing), keep_rejected)
    for name, count in Counter(plan.columns + ([] if keep_rejected else ["status"])).items():
        if count > 1:
            raise InputError(f"'{name}' would name two columns; rename that parameter")
    return plan


def _expand(results: str | Iterable[str], model: Model) -> list[str]:
    words = results.replace(",", " ").split() if isinstance(results, str) else results
    names = [name for word in words for name in GROUPS.get(word, (word,))]
    known = model.observables
    for name in names:
        if name in known:
            continue
        if name in GROUPS["delta_N"]:
            raise InputError(f"results: {name} needs flat fields and a sum-separable potential")
        near = difflib.get_close_matches(name, [*GROUPS, *known], n=1)
        hint = f"did you mean '{near[0]}'?" if near else f"it has {', '.join([*GROUPS, *known])}"
        raise InputError(f"results: this model has no result '{name}'; {hint}")
    return names


def _function_sample(model: Model) -> float | None:
    """One value of a Python potential, which the model's text cannot vouch for."""
    if model._potential is None:
        return None
    import numpy as np

    try:
        drawn = model.draw(0, 0)
    except Rejected:
        return None
    phi = np.array([drawn.get(f"phi0_{i}") for i in range(1, len(model.fields) + 1)])
    value = float(np.sum(model._potential(phi)[0]))
    return value if math.isfinite(value) else None


def _fixed_numbers(model: Model) -> dict[str, float]:
    """The numbers that are not drawn, which Model.set may have changed since the text was read."""
    drawn, numbers = set(model.drawn), {}
    for name in model.parameters:
        if name not in drawn:
            try:
                numbers[name] = model.get(name)
            except InputError:
                continue  # a whole list, or a velocity that is left to slow roll
    return numbers
