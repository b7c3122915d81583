"""Hands a fitted power law to emulators: theories that take A_s and n_s, and no table."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any

import mmc
from mmc.theory._cobaya_internals import required_names
from mmc.theory._model_source import SetupError
from mmc.theory._names import PLANCK_PIVOT

Fit = Mapping[str, float]

# The result that each usual name of a power law's parameter stands for.
POWER_LAW_NAMES = (
    dict.fromkeys(("As", "A_s", "logA", "ln10^{10}A_s", "ln_A_s_1e10", "ln10A_s"), "A_s")
    | dict.fromkeys(("ns", "n_s"), "n_s")
    | dict.fromkeys(("nrun", "alpha_s"), "alpha_s")
    | {"r": "r", "nt": "n_t", "n_t": "n_t"}
)
_LOGARITHMS = frozenset(name for name in POWER_LAW_NAMES if name.startswith(("log", "ln")))
# What a theory cannot compute without the primordial spectra.
BOLTZMANN_PRODUCTS = frozenset(
    {"Cl", "unlensed_Cl", "lensed_scal_Cl", "source_Cl", "Pk_grid", "Pk_interpolator"}
    | {"sigma_R", "sigma8", "sigma8_z", "fsigma8"}
)
# A slope that is left out is judged this far in ln k from the pivot: from l = 140 to 3500, which
# holds nearly all of the CMB's modes.
_LEVER_ARM = math.log(5)


@dataclass(frozen=True)
class PowerLawOptions:
    """The option `power_law`: the emulator's pivot, the range of the fit, and its accuracy."""

    k_pivot: float = PLANCK_PIVOT
    k_min: float = 1e-4
    k_max: float = 0.3
    tolerance: float = 3e-3

    @classmethod
    def read(cls, given: Any) -> "PowerLawOptions":
        """Checks the option as it was written."""
        names = [field.name for field in fields(cls)]
        given = {} if given is None else given
        if not isinstance(given, Mapping) or not all(
            name in names and isinstance(value, int | float) and 0 < value < math.inf
            for name, value in given.items()
        ):
            raise SetupError(f"`power_law` takes positive numbers under {', '.join(names)}")
        options = cls(**given)
        if options.k_min >= options.k_max:
            raise SetupError("`power_law` needs k_min below k_max")
        return options


@dataclass(frozen=True)
class Emulator:
    """A theory, and the parameters of a power law that it takes."""

    component: Any
    names: frozenset[str]

    def takes(self, result: str) -> bool:
        """Whether it takes this result under any of its names."""
        return any(POWER_LAW_NAMES[name] == result for name in self.names)

    def inputs(self, fit: Fit) -> dict[str, float]:
        """The fit under the theory's own names."""
        return {
            name: math.log(1e10 * fit["A_s"]) if name in _LOGARITHMS else fit[POWER_LAW_NAMES[name]]
            for name in self.names
        }

    def misfit(self, fit: Fit) -> float:
        """How far the spectra are from the power laws that it will assume, as a share of P_R."""
        scalar = fit["scalar_misfit"]
        if not self.takes("alpha_s"):
            scalar += abs(fit["alpha_s"]) * _LEVER_ARM**2 / 2
        if not self.takes("r"):
            return scalar
        tensor = fit["tensor_misfit"]
        if not self.takes("n_t"):  # then it assumes single-field slow roll
            tensor += abs(fit["n_t"] + fit["r"] / 8) * _LEVER_ARM
        return max(scalar, fit["r"] * tensor)


def provided_names(theory: Any) -> set[str]:
    """The products and derived parameters that a theory offers."""
    return {
        *theory.get_can_provide(),
        *theory.get_can_provide_methods(),
        *theory.get_can_provide_params(),
    }


def as_emulator(
    theory: Any, is_boltzmann_code: bool, is_result: Callable[[str], bool]
) -> Emulator | None:
    """Describes a theory that needs a power law from us; None for any other."""
    required = required_names(theory)
    if "primordial_scalar_pk" in required or getattr(theory, "external_primordial_pk", False):
        return None
    # CAMB and CLASS can read the whole spectrum, so they get a power law only by `requires`.
    taken = required
    if not is_boltzmann_code:
        taken = required.union(theory.get_can_support_params()) - provided_names(theory)
    names = frozenset(taken.intersection(POWER_LAW_NAMES))
    emulator = Emulator(theory, names)
    if not (emulator.takes("A_s") or emulator.takes("n_s")):
        return None
    # Like a likelihood, a theory may simply want our results at the model's pivot.
    reads_results = all(name in required and is_result(name) for name in names)
    if reads_results and not provided_names(theory) & BOLTZMANN_PRODUCTS:
        return None
    return emulator


def fit_for(emulators: list[Emulator], solution: mmc.Solution, options: PowerLawOptions) -> Fit:
    """The power laws that stand for a solution. Rejects it if they do not, for any emulator."""
    fit = solution.power_law_fit(options.k_min, options.k_max, options.k_pivot)
    for emulator in emulators:
        if not (misfit := emulator.misfit(fit)) <= options.tolerance:
            raise mmc.Rejected(
                f"the spectra differ by {misfit:.2g} from the power law that "
                f"{emulator.component.get_name()} takes, and `power_law: {{tolerance: "
                f"{options.tolerance:g}}}` allows less. This cuts the prior: use mmc.theory.CAMB "
                "if such points matter",
                "not_power_law",
            )
    return fit
