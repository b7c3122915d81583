"""Cobaya inputs for the two chains, both derived from the tutorial's."""

from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from cobaya.likelihoods.base_classes import PlanckPlikLite
from cobaya.yaml import yaml_load_file

import mmc

EXAMPLES = Path(__file__).resolve().parents[2] / "docs" / "examples" / "cobaya"
MODEL = EXAMPLES / "attractor_model.yaml"
CALIBRATION_SIGMA = 0.0025  # Planck's prior on its map calibration

Info = dict[str, Any]


class PlikLite(PlanckPlikLite):
    """plik_lite from a given `dataset_file`, in place of Cobaya's download."""

    install_options: ClassVar[Info] = {}
    params: ClassVar[Info] = {"A_planck": None}
    speed = 200


def attractor(data: Path, exact_tau: bool) -> Info:
    """The tutorial's run, on the data in this folder."""
    info: Info = yaml_load_file(str(EXAMPLES / "planck.yaml"))
    info["theory"]["mmc.theory.Inflation"]["model"] = str(MODEL)
    info["likelihood"] = {
        "plik_lite": {
            "class": f"{__name__}.PlikLite",
            "dataset_file": str(next(data.resolve().glob("*.dataset"))),
        }
    }
    params = info["params"]
    params["optical_depth"] = params["tau"] | {"drop": True}
    params["y_cal"] = {
        "prior": {"dist": "norm", "loc": 1, "scale": CALIBRATION_SIGMA},
        "ref": 1,
        "drop": True,
        "latex": r"y_\mathrm{cal}",
    }
    if exact_tau:
        params["tau"] = {"value": "lambda optical_depth: optical_depth", "derived": False}
        params["A_planck"] = {"value": "lambda y_cal: y_cal", "derived": False}
    else:
        # plik_lite starts at l = 30, where reionization only damps C_l, by exp(-2 tau). The
        # likelihood divides C_l by A_planck^2, so no step needs new transfer functions.
        params["tau"] = tau = params["tau"]["prior"]["loc"]
        damping = f"lambda y_cal, optical_depth: y_cal * np.exp(optical_depth - {tau})"
        params["A_planck"] = {"value": damping, "derived": False}
    info["sampler"]["mcmc"] |= {"seed": 1, "learn_every": "20d"} | _first_proposal(params)
    info["timing"] = True
    return info


def power_law(data: Path, exact_tau: bool) -> Info:
    """The same run with CAMB's own power law, and the prior on n_s that the attractor implies."""
    info = attractor(data, exact_tau)
    del info["theory"]["mmc.theory.Inflation"]
    info["theory"]["camb"] = {"extra_args": {"lens_potential_accuracy": 0}}
    params = info["params"]
    prior = params["logT"]["prior"]
    low, high = (mmc.Model(MODEL).solve(T_reh_GeV=10.0 ** prior[end])["n_s"] for end in prior)
    for name in ("logT", "T_reh_GeV", "r", "N_pivot", "V_scale"):
        del params[name]
    params["As"] = params.pop("A_s")
    params["n_s"] = {
        "prior": {"min": low, "max": high},
        "ref": (low + high) / 2,
        "proposal": 0.002,
        "latex": r"n_\mathrm{s}",
    }
    params["ns"] = {"value": "lambda n_s: n_s", "derived": False}
    # A prior uniform in ln T is uniform in N_pivot = 2/(1 - n_s).
    info["prior"] = {"uniform_in_efolds": "lambda n_s: -2 * np.log(1 - n_s)"}
    return info


def _first_proposal(params: Info) -> Info:
    """The data fix logA - 2 tau - 2 ln y_cal to about 1e-3; the priors set the rest."""
    sigmas = np.array([1e-3, params["optical_depth"]["prior"]["scale"], CALIBRATION_SIGMA])
    mixing = np.array([[1, 2, 2], [0, 1, 0], [0, 0, 1]]) * sigmas
    return {"covmat": mixing @ mixing.T, "covmat_params": ["logA", "optical_depth", "y_cal"]}


def point_along_degeneracy(tau_shift: float) -> dict[str, float]:
    """A point near the best fit, moved in tau at fixed A_s exp(-2 tau)."""
    params = yaml_load_file(str(EXAMPLES / "planck.yaml"))["params"]
    return {
        "logA": params["logA"]["ref"] + 2 * tau_shift,
        "logT": params["logT"]["ref"],
        "optical_depth": params["tau"]["ref"] + tau_shift,
        "y_cal": 1.0,
    }
