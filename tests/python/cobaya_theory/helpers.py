"""Models and Cobaya inputs that the tests of mmc.theory share."""

import math
from pathlib import Path

import numpy as np
from cobaya.model import get_model

EXAMPLES = Path(__file__).resolve().parents[3] / "docs" / "examples" / "cobaya"
INFLATION = "mmc.theory.Inflation"
OUR_CAMB = "mmc.theory.CAMB"
CLASSY = "mmc.theory.Classy"
L_MAX = 600
CMB = {"Cl": dict.fromkeys(("tt", "te", "ee", "bb", "pp"), L_MAX)}
# Massless neutrinos make the Boltzmann codes faster.
COSMOLOGY = {"ombh2": 0.0224, "omch2": 0.12, "H0": 67.4, "tau": 0.054, "mnu": 0.0}
CLASS_COSMOLOGY = {"omega_b": 0.0224, "omega_cdm": 0.12, "H0": 67.4, "tau_reio": 0.054}
LINEAR = {"lens_potential_accuracy": 0}

# V = exp(-slope x) has exact power-law spectra, with epsilon = slope^2/2 throughout.
SLOPE = 0.15
EPSILON = SLOPE**2 / 2
TILT = -2 * EPSILON / (1 - EPSILON)
A_S = 2.1e-9
EXPONENTIAL = {
    "fields": ["x"],
    "potential": "exp(-slope * x)",
    "parameters": {"slope": SLOPE},
    "initial": {"phi": [0]},
    "end": {"when": "N > 80"},
    "pivot": {"k": 0.05, "N": 55},
    "normalize": {"A_s": A_S},
}
EXPONENTIAL_AS_POWER_LAW = {"As": A_S, "ns": 1 + TILT, "r": 16 * EPSILON, "nt": TILT}

QUADRATIC = {
    "fields": 1,
    "potential": "m2 * phi^2 / 2",
    "parameters": {"m2": 4e-11},
    "initial": {"phi": 17},
    "pivot": {"k": 0.05, "N": 50},
}
TWO_FIELDS = {
    "fields": 2,
    "potential": "sum(m2 * phi^2 / 2)",
    "parameters": {"m2": [2e-11, 8e-11]},
    "initial": {"phi": [12, 12]},
    "pivot": {"k": 0.05, "N": 50},
}
STEP = QUADRATIC | {
    "potential": "m2 * phi^2 / 2 * (1 + c * tanh((phi - 14.5) / 0.01) + ripple * sin(300 * phi))",
    "parameters": {"m2": 4e-11, "c": 1e-3, "ripple": 0},
}
# Monodromy: P_R oscillates by 8% times height/0.05, with 23 radians per e-fold.
WIGGLY = {
    "fields": ["x"],
    "potential": "x + height * width * cos(x / width)",
    "parameters": {"height": 0.05, "width": 0.004},
    "initial": {"phi": [12.0]},
    "end": {"when": "x < 1"},
    "pivot": {"k": 0.05, "N": 55},
    "normalize": {"A_s": A_S},
}
# A massless spectator in exact power-law inflation has the spectrum of a tensor polarization,
# so P_cdm = weight^2 P_h/8 exactly, uncorrelated.
SPECTATOR = EXPONENTIAL | {
    "fields": ["x", "chi"],
    "parameters": {"slope": SLOPE, "weight": 1},
    "initial": {"phi": [0, 1]},
    "cdm_isocurvature": "weight * chi",
}
# Inflation that only just follows kination: a cutoff at low k, then ringing, evenly spaced in k.
CUTOFF = {
    "fields": ["x"],
    "potential": "x^2 / 2",
    "initial": {"phi": [17.0], "dphi_dN": [-2.4]},
    "initial_state": {"basis": "minimum_uncertainty"},
    "pivot": {"k": 0.05, "N": 55},
    "normalize": {"A_s": A_S},
}


def uniform(low, high):
    return {"prior": {"min": low, "max": high}}


def camb_block(**extra_args):
    """CAMB, connected to our spectra."""
    settings = LINEAR | {"WantTensors": True} | extra_args
    return {"camb": {"external_primordial_pk": True, "extra_args": settings}}


def our_camb(**extra_args):
    return {OUR_CAMB: {"extra_args": LINEAR | extra_args}}


def class_block(**extra_args):
    return {CLASSY: {"extra_args": {"non_linear": None} | extra_args}}


def cobaya_input(model, host=None, params=None, requires=None, **options):
    """An input whose flat likelihood needs `requires`: by default, the CMB if there is a host."""
    theory = {INFLATION: {"model": model, **options}} if model else {}
    if requires is None:
        requires = CMB if host else {"primordial_scalar_pk": None}
    cosmology = {}
    if host:
        cosmology = CLASS_COSMOLOGY if "lass" in next(iter(host)) else COSMOLOGY
    info = {
        "theory": theory | (host or {}),
        "likelihood": {"flat": {"external": lambda _self: 0.0, "requires": requires}},
        "params": cosmology | (params or {}),
        "timing": True,
    }
    return {key: block for key, block in info.items() if block}  # Cobaya fails on an empty block


def cobaya_model(*args, **kwargs):
    return get_model(cobaya_input(*args, **kwargs))


def cmb_spectra(model, **point):
    assert math.isfinite(model.logposterior(point).logpost)
    return model.provider.get_Cl(ell_factor=True)


def derived(model, **point):
    return model.logposterior(point, as_dict=True)["derived"]


def evaluations(model):
    """How often each theory has computed, rather than reused, a result."""
    return {name: theory.timer.n for name, theory in model.theory.items()}


def cmb_error(ours, expected, names=("tt", "te", "ee", "bb", "pp")):
    """The largest relative difference. TE, which passes through zero, is against sqrt(TT EE)."""
    used = slice(2, L_MAX + 1)
    scale = expected | {"te": np.sqrt(expected["tt"] * expected["ee"])}
    return max(
        np.abs((ours[name][used] - expected[name][used]) / scale[name][used]).max()
        for name in names
    )
