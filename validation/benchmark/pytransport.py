"""P_R and the bispectrum from PyTransport 2.0, timed only inside its compiled module."""

import importlib
import itertools
import math
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from validation.forward.compiled import Array
from validation.forward.formulas import parameter_values
from validation.forward.solver import ForwardSolution

# Each module's parameters are those of its model file, in order.
MODULES = {"two_quadratic": "PyTransTwoQuadratic", "curved_exp": "PyTransCurvedExp"}
_VELOCITY = 1e-6  # the size of d phi / dt, which sets the absolute tolerance
_GRID = 0.02  # e-folds between the background's samples
_BACKGROUND_TOLERANCE = np.array([1e-15, 1e-10])  # absolute, relative


class PyTransport:
    """A compiled model and its background, for two fields."""

    def __init__(self, folder: Path, name: str, model: dict[str, Any]) -> None:
        sys.path.insert(0, str(folder))
        self._module = module = importlib.import_module(MODULES[name])
        self._parameters = parameters = np.array(parameter_values(model))
        forward = ForwardSolution(model)
        state, times = forward.state(0)[:4], np.arange(0, forward.efolds + 0.1, _GRID)
        state[2:] *= forward.hubble(0)  # it takes d phi / dt
        start = time.process_time()
        rows = module.backEvolve(times, state, parameters, _BACKGROUND_TOLERANCE, False)
        self.background_seconds = time.process_time() - start
        self._times, self._states = times, rows[:, 1:].copy()
        ln_h = CubicSpline(times, np.log([module.H(row, parameters) for row in self._states]))
        self._ln_ah = times + ln_h(times)
        epsilon = CubicSpline(times, [module.Ep(row, parameters) for row in self._states])
        self._end = epsilon.solve(1, extrapolate=False)[0]
        pivot = self._end - model["pivot"]["N"]
        self._ln_unit = pivot + ln_h(pivot) - math.log(model["pivot"]["k"])

    def spectrum(self, k: Array, efolds_inside: float, tolerance: float) -> tuple[float, Array]:
        """CPU seconds for the modes, and P_R."""
        seconds, values = 0.0, []
        for ln_k in np.log(k) + self._ln_unit:
            first = int(np.argmax(self._ln_ah > ln_k - efolds_inside))
            span = np.array([self._times[first], self._end])
            tolerances = np.array([_VELOCITY * tolerance, tolerance])
            inputs = (math.exp(ln_k), self._states[first], self._parameters, tolerances, False)
            start = time.process_time()
            result = self._module.sigEvolve(span, *inputs)
            seconds += time.process_time() - start
            values.append(result[-1, 1] * math.exp(3 * ln_k) / (2 * math.pi**2))
        return seconds, np.array(values)

    def equilateral(self, k: float, efolds_inside: float, tolerance: float) -> tuple[float, float]:
        """CPU seconds for one triangle, and its f_NL."""
        ln_k = math.log(k) + self._ln_unit
        first = int(np.argmax(self._ln_ah > ln_k - efolds_inside))
        span = np.array([self._times[first], self._end])
        tolerances = np.array([_VELOCITY * tolerance, tolerance])
        inputs = (self._states[first], self._parameters, tolerances, False)
        start = time.process_time()
        result = self._module.alphaEvolve(span, *[math.exp(ln_k)] * 3, *inputs)
        return time.process_time() - start, 5 / 18 * result[-1, 4] / result[-1, 1] ** 2


def bispectrum_settings() -> Iterator[tuple[float, float]]:
    """As `settings`, for a triangle."""
    return itertools.product((3.5, 4.0, 4.5, 5.0, 5.5, 6.0), (1e-4, 1e-6, 1e-8))


def settings() -> Iterator[tuple[float, float]]:
    """The e-folds inside the horizon and the step tolerances to choose from."""
    return itertools.product((5.5, 6.0, 6.5), (1e-3, 1e-4, 1e-5))
