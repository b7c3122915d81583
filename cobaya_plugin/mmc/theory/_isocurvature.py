"""CMB spectra of adiabatic plus partly correlated CDM isocurvature modes, from CAMB.

CAMB evolves one fully correlated mixture of modes at a time. With C_x[P] the spectra of mixture x
for the primordial power P, a the adiabatic mode with zeta = 1 and s the CDM mode with S = 1,

    C = C_a[P_R] + C_(a+s)[P_R_cdm] - C_a[P_R_cdm] + C_s[P_cdm - P_R_cdm].

The first term is Cobaya's usual run, with tensors and any non-linear lensing; the rest are linear.
Lensing is linear in the unlensed spectra, so CAMB lenses each term with the total potential.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from cobaya.log import LoggedError
from cobaya.theories.camb.camb import CambTransfers
from scipy.integrate import trapezoid
from scipy.interpolate import CubicSpline
from scipy.special import spherical_jn

from mmc.theory._camb import CAMB
from mmc.theory._tables import Array

# CAMB's InitialConditionVector: adiabatic (-1 is zeta = +1), CDM, baryons, two neutrino modes.
_ADIABATIC = (-1, 0, 0, 0, 0)
_CDM = (0, 1, 0, 0, 0)
_BOTH = (-1, 1, 0, 0, 0)

_ADIABATIC_ONLY = frozenset(
    {"Pk_grid", "Pk_interpolator", "sigma_R", "sigma8_z", "fsigma8", "source_Cl", "CAMBdata"}
)


class _Runs(NamedTuple):
    """Linear scalar transfer functions, as CAMB results objects."""

    adiabatic: Any
    cdm: Any
    both: Any


class _Term(NamedTuple):
    weight: float
    run: Any


class _Transfers(CambTransfers):
    """Adds the isocurvature runs to the transfer functions that Cobaya caches."""

    def calculate(self, state: dict[str, Any], want_derived: bool = True, **values: float) -> bool:
        if super().calculate(state, want_derived, **values) is False:
            return False
        settings, usual = state["results"]
        if self.needs_perts:
            state["runs"] = _Runs(
                self._run(settings, _ADIABATIC) if self.non_linear_sources else usual.copy(),
                self._run(settings, _CDM),
                self._run(settings, _BOTH),
            )
        return True

    def _run(self, usual_settings: Any, mixture: tuple[int, ...]) -> Any:
        settings = usual_settings.copy()
        settings.scalar_initial_condition = "initial_vector"
        settings.InitialConditionVector = mixture
        settings.NonLinear = self.camb.model.NonLinear_none
        settings.WantTensors = False
        settings.WantTransfer = "sigma8" in self.cobaya_camb.derived_extra
        return self.camb.get_transfer_functions(settings)


class IsocurvatureCAMB(CAMB):
    r"""
    CAMB cosmological Boltzmann code \cite{Lewis:1999bs,Howlett:2012mh}, with the adiabatic, CDM
    isocurvature and tensor spectra of mmc.theory.Inflation.
    """

    def initialize(self) -> None:
        """Refuses settings under which the usual run is not the adiabatic mode."""
        super().initialize()
        for setting in ("scalar_initial_condition", "InitialConditionVector"):
            if setting in self.extra_args:
                raise LoggedError(self.log, "Remove %s: this component sets it.", setting)

    def get_helper_theories(self) -> dict[str, Any]:
        """Transfer functions are a component of their own, so that fast steps reuse them."""
        ((name, usual),) = super().get_helper_theories().items()
        options = {"stop_at_error": self.stop_at_error}
        self._camb_transfers = _Transfers(self, name, options, timing=self.timer)
        self._camb_transfers.requires = usual.requires
        return {name: self._camb_transfers}

    def must_provide(self, **requirements: Any) -> dict[str, Any]:
        """Asks for the isocurvature spectra, and refuses products that would omit them."""
        if unsupported := _ADIABATIC_ONLY.intersection(requirements):
            raise LoggedError(
                self.log,
                "%s would leave out the isocurvature mode: only CMB spectra, sigma8 and background "
                "quantities are available. Remove what asks for that, or use mmc.theory.CAMB.",
                ", ".join(sorted(unsupported)),
            )
        needs: dict[str, Any] = super().must_provide(**requirements)
        if self.needs_perts:
            needs["primordial_cdm_pk"] = None
        return needs

    def calculate(self, state: dict[str, Any], want_derived: bool = True, **values: float) -> bool:
        """Computes the adiabatic and tensor spectra as usual, then adds the other terms."""
        if super().calculate(state, want_derived, **values) is False:
            return False
        if "sigma8" in self.derived_extra:
            self._correct_sigma8(state)
        if self.extra_attrs["WantCls"]:
            _, usual = self.provider.get_CAMB_transfers()
            try:
                _add_terms(state, usual, self._isocurvature_terms(), self.camb.config)
            except self.camb.CAMBError as error:
                self.log.debug("CAMB cannot lens the isocurvature mode: %s", error)
                return False
        return True

    def _correct_sigma8(self, state: dict[str, Any]) -> None:
        runs: _Runs = self._camb_transfers.current_state["runs"]
        added = _isocurvature_variance(runs, self.provider.get_primordial_cdm_pk())
        for values in (state["derived_extra"], state["derived"] or {}):
            if "sigma8" in values:
                values["sigma8"] = math.sqrt(values["sigma8"] ** 2 + added)

    def _isocurvature_terms(self) -> list[_Term]:
        table = self.provider.get_primordial_cdm_pk()
        runs: _Runs = self._camb_transfers.current_state["runs"]

        def term(weight: float, run: Any, power: Array) -> _Term:
            run.Params.InitPower.set_scalar_log_regular(
                table["kmin"], table["kmax"], power / weight
            )
            params = run.Params
            wanted = params.DoLensing, params.WantTensors, params.WantTransfer
            params.DoLensing = params.WantTensors = params.WantTransfer = False
            try:
                run.power_spectra_from_transfer()
            finally:
                params.DoLensing, params.WantTensors, params.WantTransfer = wanted
            return _Term(weight, run)

        # Interpolating in l against a template, CAMB adds to each run a part that does not depend
        # on the power. Weights that sum to zero leave only the usual run's.
        return [
            term(1, runs.both, table["Pk_cross"]),
            term(-2, runs.adiabatic, -table["Pk_cross"]),
            term(1, runs.cdm, table["Pk"] - table["Pk_cross"]),
        ]


def _isocurvature_variance(runs: _Runs, table: dict[str, Any]) -> float:
    """What the CDM mode adds to sigma8^2: the integral of W^2 (2 T_a T_s P_R_cdm + T_s^2 P_cdm)."""
    h = runs.cdm.Params.H0 / 100

    def matter_today(run: Any, name: str) -> Array:
        values = run.get_matter_transfer_data().transfer_z(name, -1)
        return np.asarray(values, dtype=float)

    k = h * matter_today(runs.cdm, "k/h")
    cdm = matter_today(runs.cdm, "delta_tot")
    adiabatic = CubicSpline(
        np.log(h * matter_today(runs.adiabatic, "k/h")), matter_today(runs.adiabatic, "delta_tot")
    )(np.log(k))
    ln_k = np.linspace(math.log(table["kmin"]), math.log(table["kmax"]), len(table["Pk"]))
    power, cross = CubicSpline(ln_k, [table["Pk"], table["Pk_cross"]], axis=1)(
        np.clip(np.log(k), ln_k[0], ln_k[-1])
    )
    top_hat = 3 * spherical_jn(1, 8 * k / h) / (8 * k / h)
    # CAMB's transfer functions are divided by k^2.
    integrand = (top_hat * k**2) ** 2 * cdm * (2 * adiabatic * cross + cdm * power)
    return float(trapezoid(integrand, np.log(k)))


def _add_terms(state: dict[str, Any], usual: Any, terms: list[_Term], camb_config: Any) -> None:
    """Corrects the spectra that Cobaya's CAMB component has stored."""

    def total(spectra: str, *arguments: Any) -> Any:
        return sum(weight * getattr(run, spectra)(*arguments) for weight, run in terms)

    if "unlensed_Cl" in state:
        unlensed = state["unlensed_Cl"]["unlensed_total"]
        unlensed += total("get_unlensed_scalar_cls", len(unlensed) - 1)
    stored = [state[product] for product in ("Cl", "lensed_scal_Cl") if product in state]
    if not stored:
        return
    l_max = usual.Params.max_l
    potential = usual.get_lens_potential_cls(l_max) + total("get_lens_potential_cls", l_max)
    lensed = usual.get_lensed_cls_with_spectrum(potential[:, 0])
    # If the potential is too large, that call returns zeros and only leaves an error flag set.
    camb_config.check_global_error("lensing")
    change = total("get_lensed_cls_with_spectrum", potential[:, 0])
    change += lensed - usual.get_lensed_scalar_cls()
    for spectra in stored:
        for kind, values in spectra.items():
            if kind == "lens_potential":
                values[:] = potential[: len(values)]
            else:
                values += change
