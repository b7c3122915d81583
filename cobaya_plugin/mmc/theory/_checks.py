"""Set-ups that would give a wrong chain in silence. The sure ones raise; the rest are advice."""

import math
from collections.abc import Iterator
from typing import Any

import yaml

import mmc
from mmc.theory._hosts import Host, bb_l_max
from mmc.theory._model_source import SetupError
from mmc.theory._names import PLANCK_PIVOT, Names
from mmc.theory._power_law import POWER_LAW_NAMES

_CURVATURES = ("omk", "omegak", "Omega_k")
_PRIMORDIAL_NAMES = POWER_LAW_NAMES | {"sigma8": "A_s", "nrunrun": "", "beta_s": "", "ntrun": ""}


def refuse_power_law_inputs(cobaya_model: Any, names: Names, readers: list[Any]) -> None:
    """Stops at an input such as `ns`, which only `readers` would use in place of the model's."""
    sources = cobaya_model.parameterization.input_dependencies
    constants = cobaya_model.parameterization.constant_params()
    users = [other for other in cobaya_model.components if other not in readers]
    used = {name for user in users if user.get_name() != "one" for name in user.input_params}
    used.update(*(sources.get(name, ()) for name in list(used)))
    read = {name for reader in readers for name in reader.input_params}
    ours = {*names.inputs, *(source for name in names.inputs for source in sources.get(name, ()))}
    leftovers = [
        name
        for name in cobaya_model.input_params
        if name in _PRIMORDIAL_NAMES and name not in ours and (name in read or name not in used)
        # `post` turns the chain's derived parameters into constants that are NaN.
        if not (isinstance(constants.get(name), float) and math.isnan(constants[name]))
    ]
    if leftovers:
        raise SetupError(
            "The primordial spectra come from the inflation model, so the run cannot take "
            f"{', '.join(leftovers)} as input. " + " ".join(_remedy(n, names) for n in leftovers)
        )


def _remedy(name: str, names: Names) -> str:
    result = _PRIMORDIAL_NAMES[name]
    if result != "A_s":
        ours = next((given for given, own in names.results.items() if own == result), None)
        derive = f", and list `{ours}:` there with no value to have it derived" if ours else ""
        return f"Remove {name} from `params`{derive}."
    amplitude = next((given for given, own in names.inputs.items() if own == "A_s"), None)
    steps = []
    if amplitude is None:
        amplitude = "A_s"
        steps.append("give the model `normalize: {A_s: 2.1e-9}` and `pivot: {k: 0.05}`")
    if name == "As":
        steps.append(f"write {amplitude} for As in `params` (or add `rename: {{A_s: As}}` here)")
    elif name != amplitude:
        steps.append(f"give {amplitude} a prior or a lambda in `params`, in place of {name}")
    return f"To sample the amplitude, {', and '.join(steps)}."


def refuse_unconnected(host: Host, tensors: bool) -> None:
    """Stops if a host would not compute from the spectra that the run asks for."""
    if not host.reads_our_spectra:
        raise SetupError(f"{host.name} would use its own power law: {host.to_connect}")
    if host.has_cmb and tensors and not host.has_tensors:
        raise SetupError(
            f"{host.name} would drop the tensor modes: {host.to_add_tensors}, "
            "or set `tensors: false` here if that is meant"
        )
    if host.has_tensors and not tensors:
        raise SetupError(
            f"`tensors` is false, but {host.name} is set to compute tensor modes: change either"
        )


def host_advice(host: Host, drops_isocurvature: bool) -> Iterator[str]:
    """What a host leaves out of the spectra that it is asked for."""
    if host.has_tensors and host.has_rough_bb:
        yield (
            "Lensing BB is rough at low l: add `Accuracy.AccurateBB: true` to the `extra_args` of "
            f"{host.name}, as Cobaya does for a power law with r."
        )
    if host.has_tensors and (l_max := bb_l_max(host.component)) > host.tensor_l_max:
        yield (
            f"A likelihood reads BB up to l = {l_max}, but the tensor modes of {host.name} stop at "
            f"l = {host.tensor_l_max}: add {host.to_extend_tensors} to its `extra_args`."
        )
    if drops_isocurvature:
        yield (
            f"The model declares cdm_isocurvature, but {host.name} computes the adiabatic mode "
            "only. List mmc.theory.IsocurvatureCAMB in its place."
        )


def curvature_advice(cobaya_model: Any) -> Iterator[str]:
    """Says so if the late universe may be curved."""
    constants = cobaya_model.parameterization.constant_params()
    given = {name: constants.get(name, 1) for name in cobaya_model.input_params}
    for theory in cobaya_model.theory.values():
        given |= getattr(theory, "extra_args", None) or {}
    for name in _CURVATURES:
        if abs(float(given.get(name) or 0)) > 0:
            yield (
                f"{name} is not zero, but inflation is solved in flat space: the spectra ignore "
                f"curvature, which matters at the lowest multipoles. Fix {name} at 0 unless that "
                "approximation is meant."
            )


def pivot_advice(model: mmc.Model) -> Iterator[str]:
    """Says so if an amplitude is applied at the default pivot, which is not Planck's."""
    k = model.get("k_pivot")
    if "A_s" in model.parameters and k != PLANCK_PIVOT and not _names_its_pivot(model.text):
        yield (
            f"A_s and n_s are at the default pivot, k = {k:g}/Mpc, but CAMB, CLASS and Planck give "
            f"As and ns at {PLANCK_PIVOT}/Mpc. Add `pivot: {{k: {PLANCK_PIVOT}}}` to the model, or "
            f"`k: {k:g}` if that is meant."
        )


def _names_its_pivot(text: str) -> bool:
    try:
        return "k" in yaml.safe_load(text)["pivot"]
    except (yaml.YAMLError, KeyError, TypeError):
        return False
