"""Everything that decides the bytes of an ensemble's file, other than its seed and length."""

import difflib
import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from mmc import __version__, describe
from mmc.errors import Error, InputError, Rejected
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
    notices: bool

    @property
    def bounds(self) -> list[str]:
        """The results that come with a flag for upper bounds."""
        return [name for name in self.results if name.partition("@")[0] in _MAY_BE_BOUNDS]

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
            *(["notices"] if self.notices else []),
        ]

    def settings(self) -> dict[str, Any]:
        """What is saved beside the rows."""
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
        } | ({"notices": True} if self.notices else {})

    def differences(self, record: dict[str, Any], seed: int | None) -> list[str]:
        """The settings that keep this run from going on with a recorded one."""
        ours = {"notices": False} | self.settings() | ({} if seed is None else {"seed": seed})
        theirs = {"notices": False} | record
        changed = [key for key in ours if key != "version" and ours[key] != theirs.get(key)]
        if "model" in changed or "numbers" in changed:
            # A comment may have been edited, and a later release may have more numbers by name.
            try:
                then = Model.from_yaml(record["model"], self.model._potential)
                now = Model.from_yaml(self.model.text, self.model._potential)
            except (Error, KeyError):
                return changed
            same = {
                "model": record["model"] == ours["model"] or then.fingerprint == now.fingerprint,
                "numbers": _fixed_numbers(then) | record.get("numbers", {}) == ours["numbers"],
            }
            changed = [key for key in changed if not same.get(key)]
        return changed


def make_plan(
    model: Model,
    results: str | Iterable[str] | None,
    crossing: float | None,
    *,
    keep_rejected: bool,
    notices: bool,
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
    efolds = None if crossing is None else float(crossing)
    plan = Plan(model, chosen, efolds, keep_rejected, notices)
    # The reader takes these two columns for text, whether or not they were asked for.
    reserved = [
        name for name, asked in (("status", keep_rejected), ("notices", notices)) if not asked
    ]
    for name, count in Counter(plan.columns + reserved).items():
        if count > 1:
            raise InputError(f"'{name}' would name two columns; rename that parameter")
    return plan


def _expand(results: str | Iterable[str], model: Model) -> list[str]:
    words = results.replace(",", " ").split() if isinstance(results, str) else results
    names = [name for word in words for name in GROUPS.get(word, (word,))]
    for name in names:
        if name in model.observables:
            continue
        if name in GROUPS["delta_N"]:
            raise InputError(f"results: {name} needs flat fields and a sum-separable potential")
        if name in model.spectra:
            raise InputError(f"results: {name} is a spectrum; choose a number, such as A_s@0.05")
        if near := difflib.get_close_matches(name, GROUPS, n=1, cutoff=0.8):
            raise InputError(f"results: there is no group '{name}'; did you mean '{near[0]}'?")
        describe(name)  # The library explains a name that it does not know.
        if name.partition("@")[0] not in model.observables:
            has = ", ".join([*GROUPS, *model.observables])
            raise InputError(f"results: this model has no result '{name}'; choose from {has}")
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
    for name in (*model.parameters, "k_pivot"):
        if name not in drawn:
            try:
                numbers[name] = model.get(name)
            except InputError:
                continue  # a whole list, or a velocity that is left to slow roll
    return numbers
