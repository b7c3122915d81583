"""vparams and its priors, as a model's `parameters`, `definitions` and `priors`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mmc.legacy._namelist import Namelist
from mmc.legacy._potentials import Parameter

_CONSTANT, _UNIFORM, _LOGARITHMIC = 1, 2, 3
_MAX_ROWS = 2000
_MAX_EXPONENT = 300


def prior_ranges(kind: str, low: Sequence[float], high: Sequence[float]) -> Any:
    """One prior if all the ranges are equal, or else a list. The original lets min exceed max."""
    priors = [{kind: sorted(ends)} for ends in zip(low, high, strict=True)]
    return priors[0] if all(prior == priors[0] for prior in priors) else priors


def read_parameters(
    file: Namelist, parameters: Sequence[Parameter], fields: int
) -> dict[str, dict[str, Any]]:
    """Those three sections, any of which may be empty."""
    needed = max(parameter.row for parameter in parameters)
    rows = file.integer("vparam_rows", needed, _MAX_ROWS, default=needed)
    shape = (rows, max(fields, *(parameter.column or 1 for parameter in parameters)))
    sampling = file.integer("param_sampling", _CONSTANT, _LOGARITHMIC, default=_CONSTANT)
    if sampling == _CONSTANT:
        table = file.array("vparams", *shape)
        values = {p.name: _take(file, "vparams", table, p, p.decades) for p in parameters}
        return {"parameters": values | {p.name: values[p.name][0] for p in parameters if p.column}}

    limits = {key: file.array(key, *shape) for key in ("vp_prior_min", "vp_prior_max")}
    if file.flag("use_first_priorval"):
        for table in limits.values():
            table[:] = table[:, :1]
    priors, definitions = {}, {}
    for parameter in parameters:
        name, decades = parameter.name, 1 if sampling == _LOGARITHMIC else parameter.decades
        if parameter.decades and sampling == _LOGARITHMIC:  # the exponent itself is log-uniform
            name = f"v{parameter.row}"
            definitions[parameter.name] = f"10^({parameter.decades} * {name})"
        low, high = (_take(file, key, table, parameter, decades) for key, table in limits.items())
        priors[name] = prior_ranges("log_uniform" if decades else "uniform", low, high)
    return {"definitions": definitions, "priors": priors}


def _take(
    file: Namelist, key: str, table: NDArray[np.float64], parameter: Parameter, decades: int
) -> list[float]:
    first = parameter.column or 1
    values: list[float] = table[parameter.row - 1, first - 1 : parameter.column].tolist()
    for column, value in enumerate(values, first):
        place = f"element ({parameter.row},{column}), for {parameter.name},"
        if np.isnan(value):
            file.fail(key, f"{place} has no value")
        if abs(decades * value) > _MAX_EXPONENT:
            file.fail(key, f"{place} is a power of ten, and {value:g} is too large for one")
    return [10.0 ** (decades * value) for value in values] if decades else values
