"""Rows that weigh the core's own integrators against a library's, on the same equations."""

import ctypes
import itertools
import math
import subprocess
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from scipy.interpolate import CubicSpline

from validation.benchmark.against_itself import RADIUS, VALLEY_MASS2, valleys
from validation.benchmark.measure import (
    K,
    Trial,
    by_spectrum,
    cheapest,
    observable,
    time_in_turns,
    worst_error,
)
from validation.benchmark.row import Row
from validation.forward.compiled import Array, cpp_library
from validation.forward.solver import ForwardSolution
from validation.paths import ROOT, reference_model

_Result = TypeVar("_Result")

_HERE = Path(__file__).parent
_CHECKED = slice(None, None, 7)
_SPECTRUM_BOUND = 1e-6  # libmmc's usual error at its default tolerance is under this
_EFOLDS_BOUND = 1e-7  # relative, so under 1e-5 e-folds
_SPACING = 0.02  # e-folds
_SHARED_X = math.exp(-7.5)  # the k = 0 solution is wrong by x^2 = 3e-7 here


class _Background(ctypes.Structure):
    _fields_ = (
        ("cubics", ctypes.c_void_p),
        ("intervals", ctypes.c_size_t),
        ("spacing", ctypes.c_double),
        ("m2", ctypes.c_void_p),
        ("fields", ctypes.c_size_t),
    )


class _OdeintModes:
    """Splines the forward solver's background for odeint_modes.cpp."""

    def __init__(self, keys: dict[str, Any], forward: ForwardSolution) -> None:
        n = keys["fields"]
        self._m2 = np.full(n, keys["parameters"]["m2"], dtype=float)
        self._times = times = np.linspace(0, forward.efolds, round(forward.efolds / _SPACING))
        states = np.array([forward.state(each)[: 2 * n] for each in times])
        epsilon = np.sum(states[:, n:] ** 2, axis=1) / 2
        per_h2 = (3 - epsilon) / (states[:, :n] ** 2 @ self._m2 / 2)
        spline = CubicSpline(times, np.column_stack([per_h2, epsilon, states]))
        self._cubics = np.ascontiguousarray(spline.c.swapaxes(0, 1))
        self._ln_ah = times - np.log(per_h2) / 2
        pivot = forward.efolds - keys["pivot"]["N"]
        self._ln_k = pivot + np.log(forward.hubble(pivot) * K / keys["pivot"]["k"])
        self._solve = cpp_library(_HERE / "odeint_modes.cpp").curvature_spectrum

    def spectrum(self, stop_x: float, tolerance: float) -> Array:
        """P_R at K, with the vacuum set at k/aH = stop_x."""
        ln_k, times, out = self._ln_k, self._times, np.empty(len(K))
        when = (np.interp(ln_k - math.log(x), self._ln_ah, times) for x in (_SHARED_X, stop_x))
        modes = np.column_stack([ln_k, *when])
        cubics, m2 = self._cubics, self._m2
        background = _Background(cubics.ctypes.data, len(cubics), times[1], m2.ctypes.data, len(m2))
        numbers = (ctypes.c_size_t(len(K)), ctypes.c_double(tolerance))
        self._solve(ctypes.byref(background), modes.ctypes, *numbers, out.ctypes)
        return out


def _best_setting(
    calls: Iterable[Callable[[], _Result]], error: Callable[[_Result], float], bound: float
) -> tuple[Callable[[], _Result], float]:
    """The cheapest call within the bound, and its error. The row times it afresh, beside ours."""
    trials = {}
    for call in calls:
        times: list[float] = []
        while len(times) < 5 and sum(times) < 0.2:
            start = time.process_time()
            result = call()
            times.append(time.process_time() - start)
        trials[min(times), error(result)] = call
    best = cheapest(trials, bound)
    return trials[best], best[1]


def _odeint_row(name: str) -> Row:
    keys = reference_model(name)
    forward = ForwardSolution(keys)
    truth, modes = forward.spectra(K[_CHECKED]), _OdeintModes(keys, forward)
    settings = itertools.product((20, 30, 45, 70), (1e-6, 3e-7, 1e-7, 3e-8, 1e-8, 3e-9))
    peer, their_error = _best_setting(
        (partial(modes.spectrum, *setting) for setting in settings),
        lambda got: worst_error({"P_R": got}, truth, _CHECKED),
        _SPECTRUM_BOUND,
    )
    ours = Trial(keys, by_spectrum(["P_R"]))
    total, background, theirs = time_in_turns([ours, Trial(keys, observable("N_total")), peer])
    errors = (worst_error(ours.result, truth, _CHECKED), their_error)
    work = f"P_R without the background, `{name}`"
    return Row(work, total - background, "Odeint's RKF78", theirs, 1, *errors)


def odeint_rows() -> list[Row]:
    """The modes alone. Ours includes tabulating their coefficients, which Odeint is given."""
    return [_odeint_row(name) for name in ("one_quadratic", "two_quadratic", "ten_quadratic")]


def msbdf_rows() -> list[Row]:
    """The background in the circular valley, with N_total against the single field's."""
    single = reference_model("one_quadratic")
    truth = ForwardSolution(single).efolds
    efolds = cpp_library(_HERE / "msbdf_valley.cpp").efolds
    efolds.argtypes, efolds.restype = [ctypes.c_double] * 5, ctypes.c_double
    valley = (RADIUS, VALLEY_MASS2, single["initial"]["phi"], truth)
    calls = (partial(efolds, *valley, 10.0**-digits) for digits in range(5, 11))
    peer, their_error = _best_setting(calls, lambda got: abs(got / truth - 1), _EFOLDS_BOUND)
    trial = Trial(valleys(single)["circular"], observable("N_total"))
    ours, theirs = time_in_turns([trial, peer])
    errors = (abs(trial.result["N_total"][0] / truth - 1), their_error)
    return [Row("Background, M = 1000 H, circular", ours, "GSL's msbdf", theirs, 1, *errors)]


def _pkg_config(*arguments: str) -> list[str]:
    return subprocess.check_output(["pkg-config", *arguments], text=True).split()


def _solve_for_ones(library: ctypes.CDLL, matrix: Array, repeats: int) -> float:
    """The largest error in a solution that should be all ones."""
    right = matrix.sum(axis=0)  # NumPy's rows are the libraries' columns
    library.solve(matrix.ctypes, right.ctypes, ctypes.c_size_t(len(right)), repeats)
    return float(np.max(np.abs(right - 1)))


def eigen_rows() -> list[Row]:
    """The dense systems of implicit steps. Both sides use this processor's widest vectors."""
    numerics = ROOT / "libmmc" / "numerics"
    core = [str(numerics / f"{name}.cpp") for name in ("block_system", "kernels", "gauss")]
    highway = ["-Wl,--no-as-needed", *_pkg_config("--cflags", "--libs", "libhwy")]
    eigen = ["-march=native", *_pkg_config("--cflags", "eigen3")]
    libraries = (
        cpp_library(_HERE / "dense_solve.cpp", f"-I{ROOT}", *core, *highway),
        cpp_library(_HERE / "dense_solve_eigen.cpp", *eigen),
    )
    result, repeats = [], 100
    for size in (32, 64, 128):
        matrix = np.random.default_rng(size).uniform(-1, 1, (size, size))
        calls = [partial(_solve_for_ones, library, matrix, repeats) for library in libraries]
        ours, theirs = time_in_turns(calls)
        error, their_error = (call() for call in calls)
        work = f"{repeats} dense systems of size {size}"
        result.append(Row(work, ours, "Eigen's LU, native", theirs, 1, error, their_error))
    return result
