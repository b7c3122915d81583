"""Solves a model's background, and each mode from deep inside the horizon to the end."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import brentq

from validation.forward.compiled import Array, CompiledModel, UnsolvedError
from validation.forward.spectra import spectra

# A tanh step shows above rounding for 15 widths on each side, so the 13 stages of a step this long
# see one that is 1e-4 e-folds wide.
_MAX_STEP = 0.02
_LANDING_STRIDE = 8  # modes land on every so many of the background's steps, so miss no feature
_SWITCH_WIDTHS = 6  # erfc(6) = 2e-17


@dataclass(frozen=True)
class Effort:
    """The error of a step, and the least k/aH of a start, over the background's fastest rate."""

    tolerance: float
    depth: float


CAREFUL = Effort(tolerance=1e-13, depth=5.0)
ROUGHER = Effort(tolerance=1e-12, depth=2.5)  # its difference from CAREFUL bounds that one's error


class ForwardSolution:
    """Takes the keys of a model file, with formulas in place of built-ins."""

    def __init__(
        self,
        model: dict[str, Any],
        effort: Effort = CAREFUL,
        equations: type[CompiledModel] = CompiledModel,
    ) -> None:
        self._model = equations(model, effort.tolerance)
        rows = self._model.trace(self._initial_state(model["initial"]), _MAX_STEP)
        self._times, self._states = rows[:, 0].copy(), rows[:, 3:].copy()
        self._ln_ah = self._times + np.log(rows[:, 1]) / 2
        rate = np.maximum(1 / np.gradient(self._times), np.sqrt(rows[:, 2]))
        self._least_x = effort.depth * rate
        self.efolds: float = brentq(
            lambda time: self._model.point(self.state(time)).end, *self._times[-2:], xtol=1e-14
        )
        self._pivot = {"k": 0.002, "N": 55} | model.get("pivot", {})

    def state(self, time: float) -> Array:
        """The fields, then their velocities, so many e-folds after the start."""
        before = int(np.searchsorted(self._times, time, side="right")) - 1
        if before < 0:
            raise UnsolvedError("inflation is too short")
        return self._model.advance(self._states[before], np.array([self._times[before], time]))

    def hubble(self, time: float) -> float:
        """H, so many e-folds after the start."""
        return math.sqrt(self._model.point(self.state(time)).h2)

    def spectra(self, k: Array) -> dict[str, Array]:
        """Every spectrum at each k (1/Mpc)."""
        modes = [self._mode(self._ln_k(each)) for each in k]
        return {name: np.array([mode[name] for mode in modes]) for name in modes[0]}

    def _ln_k(self, k: float) -> float:
        """Of k in 1/Mpc, in units where a = e^N."""
        time = self.efolds - self._pivot["N"]
        return float(time + math.log(self.hubble(time)) + math.log(k / self._pivot["k"]))

    def _initial_state(self, initial: dict[str, Any]) -> Array:
        n = self._model.fields
        state = np.zeros(2 * n + 1)
        state[:n] = initial["phi"]
        rest = self._model.point(state)
        slow_roll = -np.linalg.solve(rest.metric, rest.gradient) / (3 * rest.h2)
        state[n : 2 * n] = initial.get("dphi_dN", slow_roll)
        return state

    def _mode(self, ln_k: float) -> dict[str, float]:
        state = self._mode_state(ln_k, len(self._times), self.efolds)
        point, (tensor, psi, q, _) = self._model.point(state), self._parts(state)
        x_end = math.exp(ln_k - self.efolds) / math.sqrt(point.h2)
        return spectra(point, x_end, tensor[:2], psi, q)

    def _mode_state(self, ln_k: float, latest_step: int, end: float) -> Array:
        """Switches the mass matrix on by `latest_step`, and before anything can excite the mode."""
        x = np.exp(np.minimum(ln_k - self._ln_ah, 700))
        ready = min(int(np.argmax(x < self._least_x)), latest_step) - 1
        width = max(5.0, x[ready] / 100)
        start = int(np.argmax(x < x[ready] + 2 * _SWITCH_WIDTHS * width)) - 1
        if ready < 0 or start < 0:
            raise UnsolvedError("the run starts too late for this mode")
        mode = (ln_k, x[ready] + _SWITCH_WIDTHS * width, width)
        state = self._plane_waves(self._states[start], x[start])
        state = self._model.advance(state, self._landings(start, self._times[ready]), mode)
        self._constrain_psi(state, x[ready])
        return self._model.advance(state, self._landings(ready, end), mode)

    def _landings(self, first: int, end: float) -> Array:
        times = self._times[first::_LANDING_STRIDE]
        return np.append(times[times < end], end)

    def _parts(self, state: Array) -> tuple[Array, Array, Array, Array]:
        """Views of the tensor mode, Psi, Q and P."""
        n = self._model.fields
        rows = state[2 * n + 4 :].reshape(2 * n + 1, 2 * n)
        return state[2 * n : 2 * n + 4], rows[0], rows[1 : n + 1], rows[n + 1 :]

    def _plane_waves(self, background: Array, x: float) -> Array:
        """Q = x H / 2 pi along each leg of an orthonormal frame, and P = -(1 + i x) Q."""
        n, point = self._model.fields, self._model.point(background)
        state = np.concatenate([background[: 2 * n], np.zeros(4 + 2 * n * (2 * n + 1))])
        tensor, _, q, p = self._parts(state)
        amplitude = x * math.sqrt(point.h2) / (2 * math.pi)
        tensor[:] = amplitude * np.array([1, 0, -1, -x])
        q[:, :n] = amplitude * np.linalg.inv(np.linalg.cholesky(point.metric)).T
        p[:] = np.hstack([-q[:, :n], -x * q[:, :n]])
        return state

    def _constrain_psi(self, state: Array, x: float) -> None:
        point, (_, psi, q, p) = self._model.point(state), self._parts(state)
        momentum = point.metric @ point.velocity
        density = momentum @ (p + (3 - point.epsilon) * q) + point.gradient @ q / point.h2
        psi[:] = -density / (2 * x**2)
