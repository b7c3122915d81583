"""A mock free spectrum: log10 of Omega_GW h^2 at the harmonics of the time of observation."""

import numpy as np
from cobaya.likelihood import Likelihood

import mmc


class FreeSpectrum(Likelihood):
    """Independent Gaussian bins."""

    years: float
    log10_omega: list
    sigma: float

    def initialize(self):
        hertz = np.arange(1, len(self.log10_omega) + 1) / (self.years * 365.25 * 86400)
        self.k = mmc.k_of_frequency(hertz)

    def get_requirements(self):
        return {"primordial_spectrum": {"Omega_GW_h2": self.k}}

    def logp(self, **_):
        omega = self.provider.get_primordial_spectrum("Omega_GW_h2", self.k)
        return -0.5 * np.sum(((np.log10(omega) - self.log10_omega) / self.sigma) ** 2)
