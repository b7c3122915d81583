"""What a Boltzmann code needs of the spectra, read from its Cobaya component."""

from dataclasses import dataclass
from typing import Any

from cobaya.theories.camb import CAMB
from cobaya.theories.classy import classy

from mmc.theory._tables import LAST_SCATTERING_DISTANCE, Array, sampled_multipoles

# 1/Mpc. Covers non-linear corrections and source windows, and any host that we know nothing of.
GENEROUS_K_MAX = 100.0

# CLASS takes whatever no other component claims, so Cobaya has no list of its inputs.
_CLASS_INPUTS = frozenset(
    {"theta_s_100", "T_cmb", "N_ur", "N_eff", "N_ncdm", "m_ncdm", "T_ncdm", "deg_ncdm"}
    | {"omega_ncdm", "Omega_ncdm", "omega_m", "omega_g", "Omega_g", "omega_ur", "Omega_ur"}
    | {"Omega_fld", "cs2_fld", "Omega_scf", "Omega_dcdmdr", "Gamma_dcdm", "A_L", "c_min", "eta_0"}
)
CLASS_POWER_LAW = frozenset(
    {"A_s", "ln10^{10}A_s", "ln_A_s_1e10", "n_s", "alpha_s", "beta_s", "k_pivot"}
    | {"r", "n_t", "alpha_t"}
)


@dataclass(frozen=True)
class Host:
    """A Boltzmann code as it is set up, with advice in its own terms."""

    name: str
    parameter_names: frozenset[str]
    has_perturbations: bool
    reads_our_spectra: bool
    has_cmb: bool
    has_tensors: bool
    has_rough_bb: bool
    k_max: float
    multipoles: Array | None  # roughly those it computes; None for all, or without CMB spectra
    to_connect: str
    to_add_tensors: str
    to_sample_every_l: str


def _camb_accuracy(settings: dict[str, Any], name: str, default: float) -> float:
    return float(settings.get(f"Accuracy.{name}", settings.get(name, default)))


def _camb_k_max(camb: Any) -> float:
    """Twice the highest k that CAMB integrates to; beyond a table it silently holds P constant."""
    settings = camb.extra_args
    by_l_max = (settings.get("lmax", 0) + 200) * settings.get("k_eta_fac", 2.5)
    by_lensing = 18000 * (settings.get("lens_potential_accuracy") or 0)
    eta_k = max(settings.get("max_eta_k") or by_l_max, by_lensing)
    # sigma8 reaches k = 1.2/Mpc.
    k_max = 2 * max(eta_k / LAST_SCATTERING_DISTANCE, settings.get("kmax", 0), 1.25)
    if camb.non_linear_sources or camb.non_linear_pk or "source_Cl" in camb.requested():
        k_max = max(k_max, GENEROUS_K_MAX)
    return float(k_max * max(_camb_accuracy(settings, "AccuracyBoost", 1), 1))


def _describe_camb(camb: Any, transfers: Any) -> Host:
    settings = camb.extra_args
    has_cmb = camb.extra_attrs["Want_CMB"]
    boost = _camb_accuracy(settings, "lSampleBoost", 1)
    multipoles = None
    if has_cmb and boost < 50:
        multipoles = sampled_multipoles(settings["lmax"], 0.15 / boost, max(50 / boost, 7))
    return Host(
        name=camb.get_name(),
        parameter_names=frozenset(
            {*camb.get_can_support_params(), *camb.get_can_provide_params()}
            | transfers.get_can_support_params()
        ),
        has_perturbations=camb.needs_perts,
        reads_our_spectra=camb.external_primordial_pk,
        has_cmb=has_cmb,
        has_tensors=bool(camb.extra_attrs.get("WantTensors")),
        has_rough_bb="bb" in camb.requested().get("Cl", {})
        and not _camb_accuracy(settings, "AccurateBB", False),
        k_max=_camb_k_max(camb),
        multipoles=multipoles,
        to_connect="give it `external_primordial_pk: true`",
        to_add_tensors="add `WantTensors: true` to its `extra_args`",
        to_sample_every_l="add `lSampleBoost: 50` to its `extra_args`",
    )


def _class_k_max(settings: dict[str, Any]) -> float:
    """Twice the highest k that CLASS reads; it fails if the table ends sooner."""
    k_max = max(float(settings.get(f"P_k_max_{unit}/Mpc", 0)) for unit in ("1", "h"))
    extrapolates = "hmcode" in str(settings.get("non_linear")).lower()
    if extrapolates or "numerical_nowiggle" in settings:
        k_max = max(k_max, float(settings.get("hmcode_max_k_extra", 1e6)))
    return max(2 * k_max, GENEROUS_K_MAX)


def _describe_class(component: Any) -> Host:
    settings = component.extra_args
    has_cmb = "l_max_scalars" in settings
    multipoles = None
    log_step = float(settings.get("l_logstep", 1.12)) - 1
    linear_step = float(settings.get("l_linstep", 40))
    if has_cmb and linear_step > 1:
        multipoles = sampled_multipoles(settings["l_max_scalars"], log_step, linear_step)
    names = {*component.renames, *component.renames.values(), *component.get_can_provide_params()}
    return Host(
        name=component.get_name(),
        parameter_names=frozenset(names | _CLASS_INPUTS) - CLASS_POWER_LAW,
        has_perturbations=bool(settings["output"]),
        reads_our_spectra=getattr(component, "external_primordial_pk", False),
        has_cmb=has_cmb,
        has_tensors="t" in settings.get("modes", "s"),
        has_rough_bb=False,
        k_max=_class_k_max(settings),
        multipoles=multipoles,
        to_connect="list mmc.theory.Classy in its place",
        to_add_tensors="remove `modes` from its `extra_args`",
        to_sample_every_l="add `l_linstep: 1` to its `extra_args`",
    )


def find_hosts(theories: dict[str, Any]) -> list[Host]:
    """Describes the Boltzmann codes among a Cobaya model's theories."""
    helpers = {getattr(theory, "cobaya_camb", None): theory for theory in theories.values()}
    hosts = []
    for theory in theories.values():
        if isinstance(theory, CAMB):
            hosts.append(_describe_camb(theory, helpers[theory]))
        elif isinstance(theory, classy):
            hosts.append(_describe_class(theory))
    return hosts
