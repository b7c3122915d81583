"""Takes the forward solver across one kink of V, by solving the smooth model on each side."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import brentq

from validation.forward.compiled import Array, CompiledModel, Point


class KinkedModel(CompiledModel):
    """The kink is where the formula `kink` rises through 0, and the parameter `side` turns to 1."""

    def __init__(self, model: dict[str, Any], tolerance: float) -> None:
        def on(side: int) -> dict[str, Any]:
            return model | {"parameters": model["parameters"] | {"side": side}}

        super().__init__(on(1), tolerance)
        # Its `end` and `cdm_gradient` are then the kink's formula and that formula's gradient.
        surface = {"end": {"when": f"{model['kink']} > 0"}, "cdm_isocurvature": model["kink"]}
        self._before = CompiledModel(on(-1) | surface, tolerance)
        self._time = np.inf

    def point(self, state: Array) -> Point:
        """Evaluates the side that the state is on."""
        before = self._before.point(state)
        return replace(before, end=-1) if before.end < 0 else super().point(state)

    def trace(self, state: Array, max_step: float) -> Array:
        """The rows of both sides, with a mass at the kink that no mode can be adiabatic to."""
        early = self._before.trace(state, max_step)

        def at(time: float) -> Array:
            return self._before.advance(early[-2, 3:], np.array([early[-2, 0], time]))

        self._time = brentq(lambda t: self._before.point(at(t)).end, *early[-2:, 0], xtol=1e-15)
        late = super().trace(at(self._time), max_step)
        late[:, 0] += self._time
        late[0, 2] = np.inf
        return np.vstack([early[:-1], late])

    def advance(self, state: Array, times: Array, mode: tuple[float, ...] = ()) -> Array:
        """Stops at the kink, if it lies among the times."""
        if times[-1] < self._time:
            return self._before.advance(state, times, mode)
        if times[0] < self._time:
            early = np.append(times[times < self._time], self._time)
            state = self._before.advance(state, early, mode)
            times = np.append(self._time, times[times > self._time])
            if mode:
                self._cross(state)
        return super().advance(state, times, mode)

    def _cross(self, state: Array) -> None:
        """V_IJ holds [V_I] u_J delta(u), so P^I jumps by -[V^I] u_J Q^J / (H^2 u')."""
        n, before, after = self.fields, self._before.point(state), super().point(state)
        rows = state[2 * n + 4 :].reshape(2 * n + 1, 2 * n)
        jump = np.linalg.solve(before.metric, after.gradient - before.gradient)
        normal = before.cdm_gradient / (before.h2 * before.cdm_gradient @ before.velocity)
        rows[n + 1 :] -= np.outer(jump, normal @ rows[1 : n + 1])
