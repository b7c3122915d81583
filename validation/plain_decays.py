"""Reheating by differences of separate universes, through every oscillation.

It shares no code with libmmc, and averages nothing, so its cost grows as m/Gamma.
"""

import ctypes
import math
from functools import cached_property
from typing import Any

import numpy as np
import sympy
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from validation.forward.compiled import Array, UnsolvedError, _address, _library
from validation.forward.formulas import Formulas, parameter_values
from validation.forward.geometry import _connection, _metric
from validation.forward.solver import ROUGHER, ForwardSolution

# CODATA 2018, in Planck units.
_GEV = 1 / 2.435323e18
_INVERSE_MPC = 6.394932e-39 * _GEV
_T_TODAY = 2.7255 * 8.617333262e-14 * _GEV
_RADIATION = math.pi**2 / 30 * 106.75  # rho / T^4
_STRIDE = 0.1  # e-folds

# The state is the fields, their derivatives by t, and a^4 rho of the radiation. The last of the
# parameters multiplies the rates, and the one before is where the density is left.
_DRIVER = """
#include <gsl/gsl_odeiv2.h>
int advance(double* y, size_t size, double* p, double from, double to, const double* floors) {
  gsl_odeiv2_system system = {rates, NULL, size, p};
  gsl_odeiv2_driver* driver = gsl_odeiv2_driver_alloc_scaled_new(
      &system, gsl_odeiv2_step_rk8pd, (to - from) * 1e-6, 1e-11, 1e-11, 1, 1, floors);
  gsl_odeiv2_driver_set_nmax(driver, 5000000);
  const int status = gsl_odeiv2_driver_apply(driver, &from, to, y);
  gsl_odeiv2_driver_free(driver);
  double unused[size];
  return status || rates(to, y, unused, p);
}
"""


def _source(model: dict[str, Any]) -> str:
    """C for the derivatives of the state by N."""
    formulas = Formulas(model)
    fields, n, count = formulas.fields, len(formulas.fields), len(formulas.parameters)
    speed = sympy.Matrix(sympy.symbols(f"v:{n}", real=True))
    radiation, a4, on, hubble = sympy.symbols("radiation a4 on hubble")
    potential, metric = formulas.read(model["potential"]), _metric(model, formulas)
    inverse = metric.inv()
    drag = on * sympy.diag(*map(formulas.read, model["reheating"]["decay"])) * speed
    force = drag + inverse * sympy.Matrix([potential]).jacobian(fields).T
    for gamma, component in zip(_connection(metric, inverse, fields), speed, strict=True):
        force += gamma * speed * component
    density = potential + speed.dot(metric * speed) / 2 + radiation / a4
    rates = [*(speed / hubble), *(-3 * speed - force / hubble)]
    rates.append(a4 * speed.dot(metric * drag) / hubble)
    values = [f"{s} = y[{i}]" for i, s in enumerate([*fields, *speed, radiation])]
    values += [f"{s} = p[{i}]" for i, s in enumerate(formulas.parameters)]
    lines = [
        "#include <math.h>",
        "static int rates(double N, const double* y, double* out, void* parameters) {",
        "double* p = parameters;",
        f"const double {', '.join(values)}, on = p[{count + 1}], a4 = exp(4 * N);",
        f"const double hubble = sqrt((p[{count}] = {sympy.ccode(density)}) / 3);",
        *(f"out[{i}] = {sympy.ccode(rate)};" for i, rate in enumerate(rates)),
    ]
    return "\n".join([*lines, "return 0; }", _DRIVER])


class PlainDecays(ForwardSolution):
    """Takes a model with a list of rates. It stops when the fields' share is below `spent`."""

    def __init__(self, model: dict[str, Any], spent: float = 1e-7) -> None:
        super().__init__(model, ROUGHER)
        self._keys, self._n = model, self._model.fields
        source = _source(model)
        command = ["cc", "-O2", "-fno-math-errno", "-xc", "-", "-lgsl", "-lgslcblas"]
        self._advance_in_c = _library(source, lambda: source, command).advance
        self._numbers = np.array([*parameter_values(model), 0.0, 0.0])
        start = self._universe(self.state(self.efolds))
        self._end_density = 3 * self.hubble(self.efolds) ** 2
        # Errors count against each field's value at the end, however small that is.
        sizes = 1e-4 * np.abs(start[: self._n]) + 1e-20
        self._floors = np.concatenate([sizes, sizes * self.hubble(self.efolds) / 1e3, [1e-200]])
        self._history = [start]
        while self._radiation_share(len(self._history) - 1, 0) < 1 - spent:
            last = _STRIDE * (len(self._history) - 1)
            self._history.append(self._advance(self._history[-1], last, last + _STRIDE, True)[0])

    def results(self) -> dict[str, float]:
        """N_pivot, N_reh, T_reh_GeV and A_s."""
        last = max(i for i in range(len(self._history)) if self._radiation_share(i, 0) < 0.5)
        length = brentq(lambda x: self._radiation_share(last, x) - 0.5, 0, _STRIDE)
        efolds = last * _STRIDE + length
        density = self._advance(self._history[last], last * _STRIDE, efolds, True)[1]
        return {
            "N_pivot": self.efolds - self._time_of(1),
            "N_reh": efolds,
            "T_reh_GeV": (density / 2 / _RADIATION) ** 0.25 / _GEV,
            "A_s": float(np.sum(self._responses(self.efolds - 1)[1] ** 2)),
        }

    def f_nl(self, step: float = 1e-3) -> float:
        """From Gaussian fields at k/aH = 0.1, by universes whose zeta is about +-step."""
        time = self._time_of(0.1)
        directions, responses = self._responses(time)
        direction = step * responses @ directions / np.sum(responses**2)
        behind, middle, ahead = (self._final(time, side * direction) for side in (-1, 0, 1))
        return 5 / 6 * (ahead + behind - 2 * middle) / step**2

    @cached_property
    def _ln_pivot(self) -> float:
        """Of k, in units where a = e^N. The entropy g a^3 T^3 is conserved."""
        comoving_temperature = (self._history[-1][-1] / _RADIATION) ** 0.25
        a_end = (43 / 11 / 106.75) ** (1 / 3) * _T_TODAY / comoving_temperature
        return float(self.efolds + math.log(self._pivot["k"] * _INVERSE_MPC / a_end))

    def _time_of(self, k_over_ah: float) -> float:
        target = self._ln_pivot - math.log(k_over_ah)
        return float(brentq(lambda t: t + math.log(self.hubble(t)) - target, 0, self.efolds))

    def _responses(self, time: float) -> tuple[Array, Array]:
        """Independent fluctuations of (Q, DQ/dN) of unit variance, and the zeta of each."""
        _, _, q, p = self._parts(self._mode_state(self._ln_pivot, len(self._times), time))
        _, sizes, directions = np.linalg.svd(np.vstack([q, p]).T)
        directions = (sizes[:, None] * directions)[sizes > 1e-7 * sizes[0]]
        # A true fluctuation is some 1e-5 in zeta, which is linear and yet far above the noise.
        changes = [self._final(time, d / 2) - self._final(time, -d / 2) for d in directions]
        return directions, np.array(changes)

    def _final(self, time: float, perturbation: Array) -> float:
        """The final ln(a rho^(1/4)), of a universe that is displaced on the flat slice."""
        start = time - self.efolds
        state = self._universe(self._displaced(self.state(time), perturbation))
        near = self._advance(state, start, -0.01, False)[0]

        def excess(efolds: float) -> float:
            return self._advance(near, -0.01, efolds, False)[1] / self._end_density - 1

        end = brentq(excess, -0.05, 0.05, xtol=1e-14)
        state = self._advance(near, -0.01, end, False)[0]
        last = _STRIDE * (len(self._history) - 1)
        return last + math.log(self._advance(state, end, last, True)[1]) / 4

    @cached_property
    def _christoffel(self) -> Any:
        formulas = Formulas(self._keys)
        metric = _metric(self._keys, formulas)
        gamma = _connection(metric, metric.inv(), formulas.fields)
        return sympy.lambdify([formulas.fields, formulas.parameters], gamma)

    def _displaced(self, state: Array, perturbation: Array) -> Array:
        """Follows the geodesic along Q, and carries the perturbed velocity with it."""
        n, moved = self._n, state[: 2 * self._n] + perturbation
        if "metric" not in self._keys:
            return moved

        def rates(_: float, y: Array) -> Array:
            phi, velocity, tangent = y.reshape(3, n)
            turn = np.tensordot(tangent, self._christoffel(phi, self._numbers[:-2]), 1)
            return np.concatenate([tangent, -turn @ velocity, -turn @ tangent])

        start = np.concatenate([state[:n], moved[n:], perturbation[:n]])
        end: Array = solve_ivp(rates, (0, 1), start, "DOP853", rtol=1e-13, atol=1e-20).y[:, -1]
        return end[: 2 * n]

    def _universe(self, state: Array) -> Array:
        n, hubble = self._n, math.sqrt(self._model.point(state).h2)
        return np.concatenate([state[:n], hubble * state[n : 2 * n], [0]])

    def _radiation_share(self, stride: int, length: float) -> float:
        start = stride * _STRIDE
        state, density = self._advance(self._history[stride], start, start + length, True)
        return float(state[-1] * math.exp(-4 * (start + length)) / density)

    def _advance(self, state: Array, start: float, end: float, decays: bool) -> tuple[Array, float]:
        """The state and the density. N counts from the end of inflation."""
        state, self._numbers[-1] = state.copy(), decays
        times = (ctypes.c_double(start), ctypes.c_double(end if end != start else end + 1e-15))
        arguments = (ctypes.c_size_t(len(state)), _address(self._numbers), *times)
        if self._advance_in_c(_address(state), *arguments, _address(self._floors)):
            raise UnsolvedError("there are too many oscillations to follow")
        return state, float(self._numbers[-2])
