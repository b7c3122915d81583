"""The model's numbers and results under the names that Cobaya knows them by."""

from collections.abc import Iterable, Mapping
from typing import Any

import mmc
from mmc.theory._model_source import SetupError

# Settable numbers that are not also results, and so have no label in the catalogue.
_INPUT_LABELS = {"w_reh": r"w_\mathrm{reh}"}


def label_for(name: str, rename: Any) -> str | None:
    """The LaTeX label of one of Cobaya's parameters, if it is one of libmmc's results."""
    rename = rename if isinstance(rename, Mapping) else {}
    own = next((own for own, given in rename.items() if given == name), None)
    if own is None and name in rename:
        return None
    try:
        return mmc.label(own or name)
    except mmc.InputError:
        return _INPUT_LABELS.get(own or name)


class Names:
    """`inputs` and `results` map Cobaya's names to the model's."""

    def __init__(self, model: mmc.Model, rename: Mapping[str, str] | None) -> None:
        if not isinstance(rename, Mapping | None):
            raise SetupError("`rename` maps the model's names to new ones, as in {w: w_step}")
        rename = rename or {}
        known = {*model.parameters, *model.observables}
        if unknown := set(rename) - known:
            raise SetupError(f"`rename` lists {sorted(unknown)}, which the model does not have")
        if len({rename.get(name, name) for name in known}) < len(known):
            raise SetupError("`rename` gives two of the model's numbers or results the same name")
        self.inputs = {rename.get(name, name): name for name in model.parameters}
        self.results = {rename.get(name, name): name for name in model.observables}

    def refuse_clashes(self, used: Iterable[str], host_names: Iterable[str], host: str) -> None:
        """Cobaya would give a shared name to both components, or take it away from CLASS."""
        for name in sorted(set(used).intersection(host_names)):
            own = self.inputs.get(name) or self.results[name]
            raise SetupError(
                f"'{name}' is a name of both the inflation model and {host}. Add "
                f"`rename: {{{own}: {own}_inflation}}` beside `model` and use {own}_inflation "
                "under `params`, or rename it in the model"
            )
