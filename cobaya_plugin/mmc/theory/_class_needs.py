"""Reads from Cobaya's CLASS component how far, and how densely, it samples the spectra."""

import math
from typing import Any

from mmc.theory._hosts import GENEROUS_K_MAX, Host, bb_l_max, matter_use
from mmc.theory._sampling import (
    INTEGRAL_OVER_K,
    INTERPOLATION_IN_L,
    LAST_SCATTERING_DISTANCE,
    Sampling,
    Settings,
    as_wavenumbers,
    grid,
)
from mmc.theory._tables import Array, Reach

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
# The defaults of the precision settings that are read here.
_DEFAULTS = {
    "l_logstep": 1.12,
    "l_linstep": 40,
    "delta_l_max": 500,
    "q_linstep": 0.45,
    "q_logstep_spline": 170,
    "k_step_sub": 0.05,
    "k_step_super": 0.002,
    "k_per_decade_for_pk": 10,
    "k_per_decade_for_bao": 70,
    "k_max_tau0_over_l_max": 1.8,
    "k_max_limber_over_l_max_scalars": 0.001,
    "nonlinear_min_k_max": 5,
    "hmcode_max_k_extra": 1e6,
    "l_max_tensors": 500,
}
# 1/Mpc: 2 pi over the sound horizon at recombination, CLASS's unit of steps in k.
_K_SOUND = 0.0435
# Up to l = 20000. `l_linstep: 1` would say the same, but CLASS scales that by a ratio of distances
# and rounds down, and then loops for ever on a step of 0.
EVERY_MULTIPOLE = {"l_logstep": 1.0001}


def _get(settings: Settings, name: str) -> float:
    return float(settings.get(name, _DEFAULTS.get(name, 0)))


def _l_max(settings: Settings) -> float:
    """The highest multipole that CLASS computes, which lensing raises."""
    lensing = _get(settings, "delta_l_max") if settings.get("lensing") == "yes" else 0
    return _get(settings, "l_max_scalars") + lensing


def _k_cmb(settings: Settings) -> float:
    return _get(settings, "k_max_tau0_over_l_max") * _l_max(settings) / LAST_SCATTERING_DISTANCE


def _reach(settings: Settings) -> Reach:
    """Just beyond what CLASS reads; it fails if the rows end sooner."""
    matter = (_get(settings, f"P_k_max_{unit}/Mpc") for unit in ("1", "h"))
    fine = max(_k_cmb(settings), *matter, 0.3)
    k_max = max(fine, _get(settings, "k_max_limber_over_l_max_scalars") * _l_max(settings), 1)
    non_linear = str(settings.get("non_linear")).lower()
    if non_linear != "none":
        k_max = max(k_max, _get(settings, "nonlinear_min_k_max"))
    tail = max(2 * k_max, GENEROUS_K_MAX)
    if "hmcode" in non_linear or "numerical_nowiggle" in settings:
        tail = max(tail, 2 * _get(settings, "hmcode_max_k_extra"))
    return Reach(1.3 * fine, 1.3 * k_max, tail)  # its grid overshoots by a tenth of a decade


def multipoles(settings: Settings) -> Array | None:
    """The multipoles that CLASS computes, as ln k."""
    fraction, widest = _get(settings, "l_logstep") - 1, _get(settings, "l_linstep")
    if min(fraction * _get(settings, "l_max_scalars"), widest) < 2:
        return None
    computed = [2]
    while computed[-1] < max(_get(settings, "l_max_scalars"), 20):
        computed.append(computed[-1] + max(int(min(fraction * computed[-1], widest)), 1))
    return as_wavenumbers([l for l in computed if l >= 10])


def integration_wavenumbers(settings: Settings) -> Array:
    """The k that CLASS sums over for C_l: logarithmic at first, then evenly spaced."""
    unit = 1 / LAST_SCATTERING_DISTANCE
    linear, logarithmic = _get(settings, "q_linstep"), _get(settings, "q_logstep_spline")
    return grid(
        2 * unit,
        _get(settings, "l_max_scalars") * unit,
        lambda k: 2 * math.pi * unit * linear / (k + linear / logarithmic),
    )


def matter_wavenumbers(settings: Settings, k_min: float, k_max: float) -> Array:
    """The k of CLASS's matter power. As far as the CMB reaches, they are those of its sources."""
    sub, super_ = _get(settings, "k_step_sub"), _get(settings, "k_step_super")
    smooth, bao = _get(settings, "k_per_decade_for_pk"), _get(settings, "k_per_decade_for_bao")

    def step(k: float) -> float:
        if k < _k_cmb(settings):
            inside = (1 + math.tanh(5 * (k / _K_SOUND - 1))) / 2
            return (super_ + inside * (sub - super_)) * _K_SOUND / k
        on_bao = 1 - math.tanh((math.log(k / (3 * _K_SOUND)) / math.log(4)) ** 4)
        return math.log(10) / (smooth + on_bao * (bao - smooth))

    return grid(k_min, k_max, step)


def _denser_for_matter(per_decade: int, has_cmb: bool) -> Settings:
    denser = {"k_per_decade_for_pk": per_decade, "k_per_decade_for_bao": max(per_decade, 70)}
    if not has_cmb:
        return denser
    # As dense as that from k = 0.001/Mpc up, and again from 0.05/Mpc.
    steps = {"k_step_super": 0.05 / per_decade, "k_step_sub": 2.5 / per_decade}
    return denser | {name: float(f"{min(steps[name], _DEFAULTS[name]):.2g}") for name in steps}


def _samplings(component: Any) -> list[Sampling]:
    settings = component.extra_args
    has_cmb = "l_max_scalars" in settings
    samplings = []
    if has_cmb:
        in_l: list[Settings] = [
            {"l_linstep": 40 // boost, "l_logstep": 1 + 0.12 / boost} for boost in (2, 4, 8)
        ]
        in_k = [{"q_linstep": 0.45 / boost, "q_logstep_spline": 170 / boost} for boost in (2, 4, 8)]
        samplings.append(
            Sampling(INTERPOLATION_IN_L, settings, multipoles, [*in_l, EVERY_MULTIPOLE])
        )
        samplings.append(Sampling(INTEGRAL_OVER_K, settings, integration_wavenumbers, in_k))
    if matter := matter_use(component):
        use, k_min, k_max = matter
        counts = (20, 35, 70, 100, 150, 200, 300, 400, 600)
        denser = [_denser_for_matter(count, has_cmb) for count in counts]
        samplings.append(
            Sampling(use, settings, lambda s: matter_wavenumbers(s, k_min, k_max), denser)
        )
    return samplings


def describe_class(component: Any) -> Host:
    """Cobaya's CLASS component, once it knows what it must compute."""
    settings = component.extra_args
    names = {*component.renames, *component.renames.values(), *component.get_can_provide_params()}
    power_law = CLASS_POWER_LAW | {
        name for name in names if component.renames.get(name) in CLASS_POWER_LAW
    }
    return Host(
        component=component,
        parameter_names=frozenset(names | _CLASS_INPUTS) - power_law,
        has_perturbations=bool(settings["output"]),
        reads_our_spectra=getattr(component, "external_primordial_pk", False),
        has_cmb="l_max_scalars" in settings,
        has_tensors="t" in settings.get("modes", "s"),
        has_rough_bb=False,
        tensor_l_max=int(_get(settings, "l_max_tensors")),
        reach=_reach(settings),
        samplings=_samplings(component),
        to_connect="list mmc.theory.Classy in its place",
        to_add_tensors="remove `modes` from its `extra_args`",
        to_extend_tensors=f"`l_max_tensors: {bb_l_max(component)}`",
    )
