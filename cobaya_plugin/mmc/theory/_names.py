"""The model's numbers and results under the names that Cobaya knows them by."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import mmc
from mmc.theory._model_source import SetupError

# Settable numbers that are not also results, and so have no label in the catalogue.
_INPUT_LABELS = {"w_reh": r"w_\mathrm{reh}"}
# CAMB's names for results, which it and Planck's formulas take at 0.05/Mpc.
CAMB_RESULTS = {"As": "A_s", "ns": "n_s", "nrun": "alpha_s", "nt": "n_t"}
PLANCK_PIVOT = 0.05
# Results whose names often mean something else, which then takes precedence.
_COMMON_NAMES = ("mu",)


def split_at_k(name: str) -> tuple[str, float | None]:
    """Reads `r@0.002` as r at k = 0.002/Mpc. Any other name has no k."""
    result, _, text = name.partition("@")
    try:
        k = float(text)
    except ValueError:
        return name, None
    return (result, k) if 0 < k < math.inf else (name, None)


def label_for(name: str, rename: Any) -> str | None:
    """The LaTeX label of one of Cobaya's parameters, if it is one of libmmc's results."""
    rename = rename if isinstance(rename, Mapping) else {}
    own = next((own for own, given in rename.items() if given == name), None)
    if own is None and name in rename:
        return None
    result, k = split_at_k(own or name)
    if own is None and k is not None:
        raise SetupError(
            f"Cobaya takes no '@' under `params`. Add `rename: {{{name}: {result}_at_k}}` beside "
            f"`model`, and list {result}_at_k instead"
        )
    try:
        return mmc.label(result) + ("" if k is None else f"({k:g})")
    except mmc.InputError:
        return _INPUT_LABELS.get(result)


class Names:
    """`inputs` and `results` map Cobaya's names to the model's."""

    def __init__(self, model: mmc.Model, rename: Mapping[str, str] | None) -> None:
        if not isinstance(rename, Mapping | None):
            raise SetupError("`rename` maps the model's names to new ones, as in {w: w_step}")
        rename = rename or {}
        self._model = model
        observables = set(model.observables) - set(_COMMON_NAMES).intersection(model.parameters)
        results = [*sorted(observables), *filter(self._is_result_at_k, rename)]
        known = {*model.parameters, *results}
        if unknown := set(rename) - known:
            raise SetupError(f"`rename` lists {sorted(unknown)}, which the model does not have")
        if len({rename.get(name, name) for name in known}) < len(known):
            raise SetupError("`rename` gives two of the model's numbers or results the same name")
        self.inputs = {rename.get(name, name): name for name in model.parameters}
        self.results = {rename.get(name, name): name for name in results}

    def offer(self, wanted: set[str], taken: set[str]) -> None:
        """Adds the wanted names that stand for a result at some k, unless others have them."""
        for name in taken.intersection(_COMMON_NAMES):
            self.results.pop(name, None)
        at_pivot = "" if self._model.get("k_pivot") == PLANCK_PIVOT else f"@{PLANCK_PIVOT}"
        for name in wanted - taken:
            if self._is_result_at_k(name):
                self.results.setdefault(name, name)
            elif name in CAMB_RESULTS and name not in self.inputs:
                self.results.setdefault(name, CAMB_RESULTS[name] + at_pivot)

    def value(self, solution: mmc.Solution, name: str) -> float:
        """The result that Cobaya knows by this name."""
        own = self.results[name]
        result, k = split_at_k(own)
        if k is None:
            return solution[own]
        if result in self._model.spectra:
            return solution.spectrum(result, k)
        return solution.at(result, k)

    def refuse_clashes(self, used: Iterable[str], host_names: Iterable[str], host: str) -> None:
        """Cobaya would give a shared name to both components, or take it away from CLASS."""
        for name in sorted(set(used).intersection(host_names)):
            own = self.inputs.get(name) or self.results[name]
            raise SetupError(
                f"'{name}' is a name of both the inflation model and {host}. Add "
                f"`rename: {{{own}: {own}_inflation}}` beside `model` and use {own}_inflation "
                "under `params`, or rename it in the model"
            )

    def _is_result_at_k(self, name: str) -> bool:
        result, k = split_at_k(str(name))
        return k is not None and result in (*self._model.observables, *self._model.spectra)
