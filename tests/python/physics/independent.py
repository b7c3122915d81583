"""The background equations on SciPy, sharing nothing with libmmc but the model's formulas."""

import numpy as np
import sympy
from scipy.integrate import solve_ivp


class Universe:
    """Takes a model with named fields, scalar parameters and at most a diagonal metric.

    A state is the fields, then their derivatives by cosmic time.
    """

    def __init__(self, model):
        phi = sympy.symbols(model["fields"])
        speed = sympy.symbols([f"d{name}" for name in model["fields"]])
        names = dict(zip(model["fields"], phi, strict=True)) | model.get("parameters", {})
        potential = sympy.sympify(model["potential"], names)
        metric = [sympy.sympify(entry, names) for entry in model.get("metric", [1] * len(phi))]
        kinetic = sum(g * v**2 for g, v in zip(metric, speed, strict=True)) / 2
        hubble = sympy.sqrt((kinetic + potential) / 3)
        # Euler and Lagrange's equations, which need no connection.
        rates = [v / hubble for v in speed]
        for field, v, g in zip(phi, speed, metric, strict=True):
            drag = v * sum(g.diff(other) * w for other, w in zip(phi, speed, strict=True))
            rates.append(-3 * v + ((kinetic - potential).diff(field) - drag) / (g * hubble))
        self.rates, self.hubble, self.epsilon = (
            sympy.lambdify([phi + speed], formula, "math")
            for formula in (rates, hubble, kinetic / hubble**2)
        )

    def run(self, state, efolds, event=None):
        scale = np.repeat([1, self.hubble(state)], len(state) // 2)
        return solve_ivp(
            lambda _, y: self.rates(y),
            (0, efolds),
            np.asarray(state, float),
            method="DOP853",
            rtol=1e-13,
            atol=1e-30 * scale,
            events=event,
            dense_output=True,
        )

    def ends(self, state, efolds):
        """Each time that epsilon rises through 1."""

        def event(_, y):
            return self.epsilon(y) - 1

        event.direction = 1
        return self.run(state, efolds, event).t_events[0]

    def efolds_until(self, state, hubble):
        def event(_, y):
            return self.hubble(y) / hubble - 1

        event.terminal = True
        return self.run(state, 1000, event).t_events[0][0]

    def local_f_nl(self, state, moved, hubble, step):
        """From finite differences of N, for independent Gaussian fields of equal power.

        `moved` shifts a state by a vector of proper lengths.
        """

        def efolds(shift):
            return self.efolds_until(moved(state, shift), hubble)

        axes = np.eye(len(state) // 2)
        first = np.array([efolds(step * axis) - efolds(-step * axis) for axis in axes]) / (2 * step)
        along = step * first / np.linalg.norm(first)
        second = (efolds(along) - 2 * efolds(0 * along) + efolds(-along)) / step**2
        return 5 / 6 * second / (first @ first)
