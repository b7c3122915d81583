"""The bispectrum by the transport equations, which share no step with libmmc's integral."""

import ctypes
import itertools
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from validation.forward.compiled import Array, UnsolvedError, c_library, cpp_library, shape_key
from validation.forward.formulas import parameter_values
from validation.forward.geometry import derivatives_source
from validation.forward.solver import CAREFUL, Effort, ForwardSolution

_WIDTHS = 5  # on each side of the switch's middle: erfc(5) = 2e-12
_LEAST_WIDTH = 8  # a switch of width w leaves exp(-w^2 / 4); each effort adds to it
_MOST_X = 2e4  # beyond this, following every oscillation takes minutes


class _Problem(ctypes.Structure):
    _fields_ = (
        ("derivatives", ctypes.c_void_p),
        ("parameters", ctypes.c_void_p),
        ("fields", ctypes.c_size_t),
        ("curved", ctypes.c_size_t),
        ("tolerance", ctypes.c_double),
        ("ln_k", ctypes.c_double * 3),
        ("switch_x", ctypes.c_double),
        ("switch_width", ctypes.c_double),
    )


class TransportSolution(ForwardSolution):
    """A forward solution that also has the bispectrum. The model must be smooth."""

    def __init__(self, model: dict[str, Any], effort: Effort = CAREFUL) -> None:
        super().__init__(model, effort)
        self._effort = effort
        self._curved = "metric" in model
        self._parameters = np.array(parameter_values(model))
        library = c_library(f"derivatives {shape_key(model)}", lambda: derivatives_source(model))
        self._derivatives = ctypes.cast(library.derivatives, ctypes.c_void_p)
        self._transport = cpp_library(Path(__file__).with_name("transport.cpp")).transport

    def f_nl(self, sides: Sequence[float]) -> float:
        """The reduced bispectrum of a triangle, whose sides are in 1/Mpc."""
        n, ln_k = self._model.fields, [self._ln_k(side) for side in sides]
        # Switch the interactions on before anything in the background can resonate with them.
        x = np.exp(np.minimum(np.logaddexp.reduce(ln_k) - self._ln_ah, 700))
        ready = int(np.argmax(x < 4 * self._least_x)) - 1
        width = _LEAST_WIDTH + 0.6 * self._effort.depth
        start = int(np.argmax(x < x[ready] + 2 * _WIDTHS * width)) - 1
        if ready < 0 or start < 0 or x[start] > _MOST_X:
            raise UnsolvedError("this triangle starts too early")
        modes = [self._parts(self._mode_state(each, start, self._times[start])) for each in ln_k]
        matrices = [part.ravel() for _, _, q, p in modes for part in (q, p)]
        state = np.concatenate([self._states[start][: 2 * n], *matrices, np.zeros(8 * n**3)])
        problem = _Problem(
            *(self._derivatives, self._parameters.ctypes.data, n, self._curved),
            *(100 * self._effort.tolerance, tuple(ln_k), x[ready] + _WIDTHS * width, width),
        )
        times = self._landings(start, self.efolds)
        arrays = [(ctypes.c_void_p(a.ctypes.data), ctypes.c_size_t(len(a))) for a in (state, times)]
        if not self._transport(ctypes.byref(problem), *arrays[0], *arrays[1]):
            raise UnsolvedError("the transport equations ran out of steps")
        return self._reduced_bispectrum(state, np.array(sides) / max(sides))

    def _reduced_bispectrum(self, state: Array, k: Array) -> float:
        """Takes zeta = N_a X^a + N_ab X^a X^b / 2 at the end."""
        n, point = self._model.fields, self._model.point(state)
        v, epsilon = point.metric @ point.velocity, point.epsilon
        modes = state[2 * n : 2 * n + 12 * n * n].reshape(3, 2 * n, 2 * n)
        correlators = state[2 * n + 12 * n * n :].reshape(2 * n, 2 * n, 2 * n)
        linear = np.concatenate([-v / (2 * epsilon), np.zeros(n)])
        with_zeta = modes @ modes.transpose(0, 2, 1) @ linear
        power, weight = with_zeta @ linear, k**3 / np.sum(k**3)
        slope = point.gradient @ point.velocity / point.h2
        local = (-1 + 3 / epsilon + slope / (2 * epsilon**2)) / 2
        total = linear @ (linear @ (linear @ correlators))
        for i, j, m in itertools.permutations(range(3)):
            q, other_q, other_p = with_zeta[j, :n], with_zeta[m, :n], with_zeta[m, n:]
            projection = (k[m] ** 2 - k[i] ** 2 - k[j] ** 2) / (2 * k[i] ** 2)
            term = (v @ q) * (local * (v @ other_q) + (v @ other_p) / epsilon)
            total += weight[i] * (term + projection * (q @ point.metric @ other_p)) / (2 * epsilon)
        return float(5 / 6 * total / (math.prod(power) * np.sum(weight / power)))
