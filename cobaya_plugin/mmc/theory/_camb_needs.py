"""Reads from Cobaya's CAMB component how far, and how densely, it samples the spectra."""

import inspect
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

# Mpc. Below the conformal age of any plausible universe, so that k tau gives a k on the safe side.
_SHORT_CONFORMAL_AGE = 1e4
_EVERY_MULTIPOLE = 50  # from this lSampleBoost on


def _accuracy(settings: Settings, name: str, default: float = 1) -> float:
    return float(settings.get(f"Accuracy.{name}", settings.get(name, default)))


def _max_eta_k(camb: Any) -> float:
    """CAMB's own answer, since its defaults change from release to release."""
    if not camb.extra_attrs["WantCls"] or "lmax" not in camb.extra_args:
        return 0.0
    params = camb.camb.CAMBparams()
    names = inspect.signature(params.set_for_lmax).parameters
    params.set_for_lmax(
        **{name: camb.extra_args[name] for name in names if name in camb.extra_args}
    )
    return float(params.max_eta_k)


def _reach(camb: Any) -> Reach:
    """Just beyond what CAMB reads; past a table it silently holds P constant."""
    settings = camb.extra_args
    # It integrates finely up to k tau = max(3000, 2 l_max), lensing's margin included.
    fine = max(3000, 2 * (settings.get("lmax", 0) + 200)) / _SHORT_CONFORMAL_AGE
    fine = max(fine, settings.get("kmax", 0), GENEROUS_K_MAX * ("source_Cl" in camb.requested()))
    eta_k = max(_max_eta_k(camb), float(settings.get("max_eta_k_tensor", 0)))
    # Transfer functions, as for sigma8, reach 1.2/Mpc unless more is asked.
    k_max = max(fine, eta_k / _SHORT_CONFORMAL_AGE, 1.2)
    if camb.non_linear_sources:
        k_max = max(k_max, 5 * _accuracy(settings, "NonlinSourceBoost"))
    # Its grids overshoot by 5%, or by one step.
    return Reach(1.15 * fine, 1.15 * k_max * max(_accuracy(settings, "AccuracyBoost"), 1))


def multipoles(settings: Settings) -> Array | None:
    """The multipoles that CAMB computes, as ln k."""
    boost = _accuracy(settings, "lSampleBoost")
    if boost >= _EVERY_MULTIPOLE:
        return None
    computed = [*range(10, 15), *range(15, 38, 1 if boost > 1 else 2), 40]
    for step, least, count in ((5, 2, 10), (20, 4, 3), (25, 4, 2), (50, 7, settings["lmax"])):
        for _ in range(count):
            if computed[-1] < settings["lmax"]:
                computed.append(computed[-1] + max(round(step / boost), least))
    return as_wavenumbers(computed)


def integration_wavenumbers(settings: Settings) -> Array:
    """The k that CAMB sums over for C_l: logarithmic at first, then 1.8 apart in k tau."""
    boost = _accuracy(settings, "AccuracyBoost") * _accuracy(settings, "IntkAccuracyBoost")
    unit = 1 / LAST_SCATTERING_DISTANCE
    return grid(2 * unit, settings["lmax"] * unit, lambda k: min(0.1, 1.8 * unit / k) / boost)


def matter_wavenumbers(settings: Settings, k_cmb: float, k_min: float, k_max: float) -> Array:
    """The k of CAMB's matter power. Up to `k_cmb` they are those of its CMB sources."""
    boost = _accuracy(settings, "AccuracyBoost")
    sources = boost * _accuracy(settings, "SourcekAccuracyBoost")

    def step(k: float) -> float:
        if k < k_cmb:
            smooth = k > 0.43 * sources  # beyond l = 6000
            return (0.08 / sources if smooth else min(0.1, 0.0027 / k)) / sources
        if settings.get("k_per_logint"):
            return 1 / float(settings["k_per_logint"])
        if k < 0.0025 or k > 0.32:  # outside the baryon oscillations
            return 1 / ((3 if k < 0.0025 else 4.5) * boost)
        return min(1 / 25, 1 / (540 * k) if k < 0.107 else math.inf) / boost

    return grid(k_min, k_max, step)


def _samplings(camb: Any) -> list[Sampling]:
    settings = camb.extra_args
    samplings = []
    if camb.extra_attrs["Want_CMB"]:
        in_l = [{"lSampleBoost": boost} for boost in (2, 4, 7, _EVERY_MULTIPOLE)]
        in_k = [{"Accuracy.IntkAccuracyBoost": boost} for boost in (2, 3, 4, 6, 8)]
        samplings.append(Sampling(INTERPOLATION_IN_L, settings, multipoles, in_l))
        samplings.append(Sampling(INTEGRAL_OVER_K, settings, integration_wavenumbers, in_k))
    if matter := matter_use(camb):
        use, k_min, k_max = matter
        k_cmb = _max_eta_k(camb) / LAST_SCATTERING_DISTANCE
        denser = [
            {"k_per_logint": count} | ({"Accuracy.SourcekAccuracyBoost": boost} if k_cmb else {})
            for count, boost in ((45, 2), (65, 4), (90, 7), (130, 12), (180, 18), (260, 26))
        ]
        samplings.append(
            Sampling(use, settings, lambda s: matter_wavenumbers(s, k_cmb, k_min, k_max), denser)
        )
    return samplings


def describe_camb(camb: Any) -> Host:
    """Cobaya's CAMB component, once it knows what it must compute."""
    settings = camb.extra_args
    accurate_bb = camb.extra_attrs.get("Accuracy.AccurateBB") or _accuracy(
        settings, "AccurateBB", 0
    )
    l_max = bb_l_max(camb)
    return Host(
        component=camb,
        parameter_names=frozenset(
            {*camb.get_can_support_params(), *camb.get_can_provide_params()}
            | camb._camb_transfers.get_can_support_params()
        ),
        has_perturbations=camb.needs_perts,
        reads_our_spectra=camb.external_primordial_pk,
        has_cmb=camb.extra_attrs["Want_CMB"],
        has_tensors=bool(camb.extra_attrs.get("WantTensors")),
        has_rough_bb=l_max > 0 and not accurate_bb,
        tensor_l_max=int(settings.get("max_l_tensor", 600)),
        reach=_reach(camb),
        samplings=_samplings(camb),
        to_connect="list mmc.theory.CAMB in its place, or give it `external_primordial_pk: true`",
        to_add_tensors="add `WantTensors: true` to its `extra_args`",
        to_extend_tensors=f"`max_l_tensor: {l_max}` and `max_eta_k_tensor: {2 * l_max}`",
    )
