"""The paper's two models, solved."""

import numpy as np

import mmc
from validation.forward.compiled import Array
from validation.paths import reference_model

K_PIVOT, N_PIVOT = 0.002, 55
ROUNDING = 1e-15  # the paper's estimate of the floor in its P_nad, over the pressure spectrum


class PaperModels:
    """Two quadratic fields, and ten with and without steps."""

    def __init__(self) -> None:
        self.two = mmc.Model(reference_model("two_quadratic")).solve()
        self.step_keys = reference_model("ten_step")
        self.step = mmc.Model(self.step_keys).solve()
        self.smooth = mmc.Model(self.step_keys).solve(c=0)

    def pivot_history(self) -> dict[str, Array]:
        """The two fields' pivot mode outside the horizon, with N counted from when it left."""
        history = self.two.mode_history(K_PIVOT, points=1200)
        history["N"] = history["N"] - (self.two["N_total"] - N_PIVOT)
        return {name: values[history["N"] >= 0] for name, values in history.items()}

    def pivot_fields(self) -> Array:
        """The ten fields when the pivot leaves, without steps. The paper puts its steps there."""
        crossing = self.smooth.crossings([K_PIVOT])
        return np.array([crossing[f"phi_{i + 1}"][0] for i in range(self.step_keys["fields"])])
