"""Times MultiModeCode 2.0.0 on a quadratic or step model, at its default accuracy."""

import math
import resource
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import f90nml
import numpy as np
from numpy.typing import NDArray

PIVOT_MODES = 3  # it always solves the pivot and its two neighbours before a full spectrum
_QUADRATIC, _STEP = 1, 14
_COLUMNS = {"P_R": 1, "P_S": 2, "P_ent": 3, "P_nad": 4, "P_h": 5}


@dataclass(frozen=True)
class Run:
    """CPU seconds for the requested modes and the background, and the spectra that it found."""

    seconds: float
    spectra: dict[str, NDArray[np.float64]]


def namelists(model: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """The smallest input that describes a sum of quadratics, with or without steps."""
    count, parameters = model["fields"], model["parameters"]

    def row(value: Any) -> list[float]:
        return [float(x) for x in np.broadcast_to(value, count)]

    rows = [[math.log10(m2) for m2 in row(parameters["m2"])]]
    rows += [row(parameters[name]) for name in ("phi_step", "c", "d") if name in parameters]
    outputs = ("save_traj", "fields_horiz", "fields_end_infl", "spectra", "modes", "output_badic")
    return {
        "init": {
            "num_inflaton": count,
            "potential_choice": _STEP if len(rows) > 1 else _QUADRATIC,
            "vparam_rows": len(rows),
            "slowroll_infl_end": True,
            "instreheat": False,
        },
        "analytical": {
            "use_deltaN_SR": False,
            "use_horiz_cross_approx": False,
            "evaluate_modes": True,
            "get_runningofrunning": False,
        },
        "ic_sampling_nml": {"ic_sampling": 1, "numb_samples": 1, "save_iso_N": False},
        "param_sampling_nml": {"param_sampling": 1, "varying_N_pivot": False},
        "params": {
            "N_pivot": float(model["pivot"]["N"]),
            "k_pivot": model["pivot"]["k"],
            "dlnk": 0.4,
            "phi_init0": row(model["initial"]["phi"]),
            "vparams": np.transpose(rows).tolist(),
        },
        "full_pk": {"calc_full_pk": False},
        "print_out": {
            "out_opt": {"modpkoutput": True, "output_reduced": True} | dict.fromkeys(outputs, False)
        },
        "technical": {"tech_opt": {"accuracy_setting": 1, "use_dvode_integrator": False}},
    }


def execute(executable: Path, groups: dict[str, dict[str, Any]], folder: Path) -> tuple[float, str]:
    """Runs it in a folder; gives its CPU seconds and what it printed."""
    f90nml.Namelist(list(groups.items())).write(folder / "parameters_multimodecode.txt", force=True)
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run([executable], cwd=folder, check=True, capture_output=True, text=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, done.stdout


def time_spectra(executable: Path, model: dict[str, Any], k: NDArray[np.float64]) -> Run:
    """The modes at k, which is uniform in ln k, less a run that stops short of them.

    That takes off its start-up and its three pivot modes. It also takes off its background, which
    favours it.
    """
    groups = namelists(model)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        start_up = min(execute(executable, groups, folder)[0] for _ in range(2))
        span = {"kmin": float(k[0]), "kmax": float(k[-1]), "steps": len(k)}
        groups["full_pk"] = {"calc_full_pk": True} | span
        seconds = execute(executable, groups, folder)[0]
        table = np.loadtxt(folder / "out_pk.csv", delimiter=",", skiprows=1)
    return Run(seconds - start_up, {name: table[:, i] for name, i in _COLUMNS.items()})


def time_pivot_mode(executable: Path, model: dict[str, Any]) -> tuple[float, float]:
    """CPU seconds for one mode, from a run of the pivot modes alone, and P_R at the pivot."""
    groups = namelists(model)
    with tempfile.TemporaryDirectory() as name:
        seconds, printed = execute(executable, groups, Path(name))
        groups["analytical"]["evaluate_modes"] = False
        seconds -= execute(executable, groups, Path(name))[0]
    return seconds / PIVOT_MODES, float(printed.partition("Ps =")[2].split()[0])
