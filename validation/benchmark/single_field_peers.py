"""A table of P_R and P_h for V = m^2 phi^2 / 2, from primpy and from CLASS's inflation module.

Each solves only two modes a decade, which is all that a spline of this smooth spectrum needs.
"""

import importlib
import math
import statistics
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from validation.forward.compiled import Array

Table = tuple[float, dict[str, Array]]  # CPU seconds, and the spectra
_PER_DECADE = 2
_PRIMPY_SETTINGS = ((3e3, 0.02, 5e-5), (1e4, 0.01, 1e-5), (2e4, 0.01, 5e-5))
_CLASS_REPEATS = 15  # its time is a small difference, and so noisy
_CLASS_SETTINGS = ((100, 0.01, 1e-3), (100, 0.014, 1e-5), (300, 0.014, 1e-5), (300, 0.01, 1e-5))


def _splined(nodes: Array, scalar: Array, tensor: Array, k: Array) -> dict[str, Array]:
    values = np.exp(CubicSpline(np.log(nodes), np.log([scalar, tensor]), axis=1)(np.log(k)))
    return {"P_R": values[0], "P_h": values[1]}


def _primpy(model: dict[str, Any], k: Array, depth: float, step: float, rtol: float) -> Table:
    names = (
        "potentials",
        "efolds.inflation",
        "initialconditions",
        "events",
        "solver",
        "oscode_solver",
    )
    potentials, inflation, starts, events, solver, oscode = (
        importlib.import_module(f"primpy.{name}") for name in names
    )
    start = time.process_time()
    potential = potentials.QuadraticPotential(Lambda=(model["parameters"]["m2"] / 2) ** 0.25)
    equations = inflation.InflationEquationsN(K=0, potential=potential, track_eta=False)
    initial = starts.SlowRollIC(equations, phi_i=model["initial"]["phi"], N_i=0, t_i=1, x_end=100)
    ends = [events.InflationEvent(equations, -1, terminal=True)]
    background = solver.solve(initial, events=ends, t_eval=np.arange(0, 100, step), method="DOP853")
    background.calibrate_scale_factor(N_star=model["pivot"]["N"])
    nodes = np.geomspace(k[0], k[-1], round(_PER_DECADE * math.log10(k[-1] / k[0])) + 1)
    result = oscode.solve_oscode(
        background,
        nodes * math.exp(background._logaH_star) / model["pivot"]["k"],
        fac_beg=depth,
        fac_end=1000,
        rtol=rtol,
        even_grid=True,
    )
    spectra = _splined(nodes, result.P_s_RST, result.P_t_RST, k)
    return time.process_time() - start, spectra


def _class_run(options: dict[str, Any]) -> tuple[float, dict[str, Array]]:
    """With the other modules made as cheap as they can be."""
    cosmology = importlib.import_module("classy").Class()
    coarse = {"k_step_sub": 50, "k_step_super": 5, "k_per_decade_for_pk": 1, "l_max_scalars": 2}
    coarse |= {"k_per_decade_for_bao": 1, "l_max_tensors": 2, "k_step_super_reduction": 1}
    cosmology.set({"output": "tCl,mPk", "modes": "s,t", "P_k_max_1/Mpc": 1} | coarse | options)
    start = time.process_time()
    cosmology.compute(["primordial"])
    seconds = time.process_time() - start
    table = cosmology.get_primordial()
    cosmology.struct_cleanup()
    return seconds, table


def _class(model: dict[str, Any], k: Array, depth: float, step: float, tolerance: float) -> Table:
    options = {
        "Pk_ini_type": "inflation_V_end",
        "full_potential": "polynomial",
        "phi_end": 0,
        "N_star": model["pivot"]["N"],
        "k_pivot": model["pivot"]["k"],
        "k_per_decade_primordial": _PER_DECADE,
        "primordial_inflation_ratio_min": depth,
        "primordial_inflation_pt_stepsize": step,
        "primordial_inflation_bg_stepsize": step / 2,
        "primordial_inflation_tol_curvature": tolerance,
        "primordial_inflation_attractor_precision_pivot": tolerance,
    }
    options |= {f"Vparam{i}": 0.0 for i in range(5)}
    options["Vparam2"] = model["parameters"]["m2"] / (8 * math.pi)  # its unit is G = 1
    seconds = [_class_run(options)[0] - _class_run({})[0] for _ in range(_CLASS_REPEATS)]
    wavenumbers, scalar, tensor = _class_run(options)[1].values()
    return statistics.median(seconds), _splined(wavenumbers, scalar, tensor, k)


def candidates(model: dict[str, Any], k: Array) -> Iterator[tuple[str, Callable[[], Table]]]:
    """Each peer at a few settings, from cheap to careful."""
    for depth, step, rtol in _PRIMPY_SETTINGS:
        yield "primpy", partial(_primpy, model, k, depth, step, rtol)
    for depth, step, tolerance in _CLASS_SETTINGS:
        yield "CLASS", partial(_class, model, k, depth, step, tolerance)
