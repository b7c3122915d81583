"""What a Boltzmann code needs of the spectra, in terms that suit CAMB and CLASS alike."""

from dataclasses import dataclass
from typing import Any

from mmc.theory._sampling import MATTER_POWER, MATTER_VARIANCE, Sampling, Use
from mmc.theory._tables import Reach

# 1/Mpc. Covers source windows, and any reader of the tables that we know nothing of.
GENEROUS_K_MAX = 100.0
# 1/Mpc. No survey of matter measures larger scales.
_LOWEST_MATTER_K = 1e-3


@dataclass(frozen=True)
class Host:
    """A Boltzmann code as it is set up, with advice in its own terms."""

    component: Any
    parameter_names: frozenset[str]
    has_perturbations: bool
    reads_our_spectra: bool
    has_cmb: bool
    has_tensors: bool
    has_rough_bb: bool
    tensor_l_max: int
    reach: Reach
    samplings: list[Sampling]
    to_connect: str
    to_add_tensors: str
    to_extend_tensors: str

    @property
    def name(self) -> str:
        """Its key under `theory`."""
        return str(self.component.get_name())


def bb_l_max(component: Any) -> int:
    """The highest multipole of BB that is asked of a Boltzmann code, or 0."""
    requested = component.requested()
    spectra = {**requested.get("unlensed_Cl", {}), **requested.get("Cl", {})}
    return max((int(l_max) for name, l_max in spectra.items() if name.lower() == "bb"), default=0)


def matter_use(component: Any) -> tuple[Use, float, float] | None:
    """The most exacting use of the matter power spectrum that is asked for, and its range of k."""
    requested = component.requested()
    kinds = {name[0] if isinstance(name, tuple) else name for name in requested}
    reaches = [
        options["k_max"]
        for name, options in requested.items()
        if isinstance(name, tuple) and name[0] == "Pk_grid"
    ]
    if reaches:
        return MATTER_POWER, min(_LOWEST_MATTER_K, max(reaches) / 10), max(reaches)
    if kinds & {"sigma8", "sigma8_z", "fsigma8", "sigma_R"}:
        return MATTER_VARIANCE, 0.02, 0.4  # where nine tenths of sigma8^2 come from
    return None
