"""A model with its potential as a Python function, whose features libmmc must find for itself."""

import re
from functools import partial
from typing import Any

import sympy

import mmc
from validation.accuracy.draw import Keys
from validation.forward.formulas import Formulas, parameter_values


def with_callback(model: Keys, tolerance: float) -> mmc.Model:
    """The same model, with V and its derivatives from SymPy."""
    formulas = Formulas(model)
    value, phi = formulas.read(model["potential"]), formulas.fields
    results = (value, [value.diff(field) for field in phi], sympy.hessian(value, phi).tolist())
    function = sympy.lambdify((formulas.parameters, phi), results, "numpy", cse=True)

    keys: dict[str, Any] = {key: model[key] for key in model.keys() - {"potential", "parameters"}}
    used = set(re.findall(r"\w+", str(keys)))
    keys["parameters"] = {
        name: x for name, x in model.get("parameters", {}).items() if name in used
    }
    return mmc.Model(keys, partial(function, parameter_values(model)), tolerance)
