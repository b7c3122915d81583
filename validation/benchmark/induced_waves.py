"""Omega_GW at 200 frequencies, against the table of P_R that it needs and against SIGWAY."""

import importlib
import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import mmc
from validation import plain_waves
from validation.benchmark.measure import Trial, by_spectrum, by_table, cheapest, time_in_turns
from validation.benchmark.row import Row
from validation.forward.compiled import Array

# The example in SIGWAY's own mode solver.
INFLECTION: dict[str, Any] = {
    "fields": ["phi"],
    "potential": "lam * v^4 / 12 * x^2 * (6 - 4 * a * x + 3 * x^2) / (1 + b * x^2)^2",
    "definitions": {
        "x": "phi / v",
        "b": "(1 + nf) * (1 - a^2 / 3 + a^2 / 3 * (9 / (2 * a^2) - 1)^(2/3))",
    },
    "parameters": {
        "a": 0.7122360088466501,
        "lam": 1.47312e-06,
        "v": 0.19688844475447168,
        "nf": 1.8690166574800342e-05,
    },
    "initial": {"phi": [3.0], "dphi_dN": [0]},
    "pivot": {"k": 0.05, "N": 58},
}
_K = np.geomspace(1e11, 1e14, 200)  # 1/Mpc: LISA's band, around the peak
_SOURCES = np.geomspace(1e7, 1e18, 2000)  # the modes that count for them
_CHECKED = slice(None, None, 11)
# SIGWAY's values of the speed of light and of the megaparsec.
_SIGWAY_HERTZ = 299792458 / 3.086e22 / (2 * math.pi)
_TOLERANCES = (1e-2, 1e-3, 1e-4, 1e-5)


class _Settings(NamedTuple):
    """SIGWAY's, from its defaults up."""

    grid: tuple[int, int]  # points in u - v and in u + v
    modes: int = 100
    depth: float = 3.0  # the e-folds for which a mode runs inside the horizon
    background_tolerance: float = 1e-8
    mode_tolerance: float = 1e-6


_SIGWAY = {
    "SIGWAY's default solver": [_Settings((5, 100)), _Settings((7, 200))],
    "SIGWAY, tightened": [
        _Settings((7, 200), 200, 4.0, 1e-12, 1e-7),
        _Settings((7, 200), 300, 5.0, 1e-12, 1e-8),
        _Settings((11, 400), 300, 5.0, 1e-12, 1e-8),
    ],
}


def _truth() -> Array:
    solution = mmc.Model(INFLECTION | {"precision": {"tolerance": 1e-7}}).solve()
    power = plain_waves.splined_power(solution, _SOURCES)
    return np.array([plain_waves.omega(power, k, _SOURCES[-1], 0.04) for k in _K[_CHECKED]])


def _error(omega: Array, truth: Array) -> float:
    return float(np.max(np.abs(omega[_CHECKED] / truth - 1)))


def _potential(phi: Any, a: Any, lam: Any, v: Any, nf: Any) -> Any:
    x, b = phi / v, (1 + nf) * (1 - a**2 / 3 + a**2 / 3 * (9 / (2 * a**2) - 1) ** (2 / 3))
    return lam * v**4 / 12 * x**2 * (6 - 4 * a * x + 3 * x**2) / (1 + b * x**2) ** 2


def _sigway_grid(points: int) -> Array:
    """Values of u + v - 1 for each k, crowded at the resonance, and ending above the peak."""
    resonance, near = math.sqrt(3) - 1, np.linspace(0, 1, points // 4)[1:] ** 3
    around = np.concatenate([resonance * (1 - 0.98 * near[::-1]), resonance + near])
    beyond = np.geomspace(resonance + 1, np.maximum(2e15 / _K, 100), points // 2)[1:]
    return np.vstack([np.repeat(around[:, None], len(_K), axis=1), beyond])


def _sigway(settings: _Settings) -> Callable[[], Array]:
    kernels, solvers, perturbations, spectrum = (
        importlib.import_module(f"sigway.{name}")
        for name in ("kernels", "ms_solver", "perturbations", "spectrum")
    )
    parameters = INFLECTION["parameters"]
    solver = solvers.SingleFieldSolver(
        _potential,
        phi0=3.0,
        N_CMB_to_end=58.0,
        N_subhorizon=settings.depth,
        N_suphorizon=12.0,
        background_solver_opts=dict.fromkeys(["rtol", "atol"], settings.background_tolerance),
        perturbation_solver_opts=dict.fromkeys(["rtol", "atol"], settings.mode_tolerance),
    )
    power = perturbations.SingleFieldPerturbations(solver, tuple(parameters))
    # SIGWAY has no option for the number of modes.
    power.prepare = lambda k, *values: solver.run(
        np.geomspace(k[0], k[-1], settings.modes), *values
    )
    model = spectrum.OmegaGW(
        power,
        kernels.RadiationKernel(norm="bare"),
        s=np.linspace(0, 1, settings.grid[0]),
        t=_sigway_grid(settings.grid[1]),
    )
    return lambda: np.asarray(model(_K * _SIGWAY_HERTZ, *parameters.values()))


def _sigway_trial(run: Callable[[], Array], truth: Array) -> tuple[float, float]:
    """The least CPU seconds of three runs after the one that compiles, and the error."""
    error, seconds = _error(run(), truth), []
    for _ in range(3):
        start = time.process_time()
        run()
        seconds.append(time.process_time() - start)
    return min(seconds), error


def rows() -> list[Row]:
    """The integrals alone against their table, then the whole against SIGWAY at equal error."""
    truth = _truth()
    trials = [Trial(INFLECTION, by_spectrum(["Omega_GW"], _K), tolerance=t) for t in _TOLERANCES]
    *seconds, table = time_in_turns([*trials, Trial(INFLECTION, by_table(["P_R"], _SOURCES[::10]))])
    ours = [(s, _error(t.result["Omega_GW"], truth)) for s, t in zip(seconds, trials, strict=True)]
    work, (whole, error) = "Omega_GW at 200 frequencies", ours[-1]
    found = [Row(f"{work}, given P_R", whole - table, "The table of P_R", table, 1, error)]
    for peer, choices in _SIGWAY.items():
        theirs = [_sigway_trial(_sigway(settings), truth) for settings in choices]
        # Settings within a factor of two of its best error count as equally accurate.
        their_time, their_error = cheapest(theirs, 2 * min(e for _, e in theirs))
        our_time, error = cheapest(ours, their_error)
        found.append(Row(f"{work}, from V", our_time, peer, their_time, 20, error, their_error))
    return found
