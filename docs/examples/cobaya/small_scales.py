"""A likelihood that needs P_R far beyond the CMB's scales."""

import numpy as np
from cobaya.likelihood import Likelihood


class SmallScaleBound(Likelihood):
    """Rules out P_R above `limit` between 1e5/Mpc and 1e15/Mpc."""

    limit = 1e-2

    def initialize(self):
        self.k = np.geomspace(1e5, 1e15, 200)

    def get_requirements(self):
        return {"primordial_spectrum": {"P_R": self.k}}

    def logp(self, **_):
        power = self.provider.get_primordial_spectrum("P_R", self.k)
        return 0.0 if power.max() < self.limit else -np.inf
