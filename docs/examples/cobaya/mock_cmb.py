"""A likelihood for mock CMB spectra. `python mock_cmb.py INPUT.yaml` makes that input's data."""

import sys

import numpy as np
from cobaya.likelihood import Likelihood
from cobaya.model import get_model

SPECTRA = ("tt", "te", "ee")
ARCMIN = np.pi / (180 * 60)


class MockCMB(Likelihood):
    """The exact full-sky likelihood of T and E, for data that equal the true spectra."""

    data = ""  # the file of mock spectra
    truth = None  # the sampled parameters' true values
    l_max = 1000
    noise = 20.0  # in temperature, muK arcmin
    sky_fraction = 0.7
    speed = 2000

    def initialize(self):
        self._observed = None

    def get_requirements(self):
        return {"Cl": dict.fromkeys(SPECTRA, self.l_max)}

    def spectra(self):
        """Signal plus noise, in muK^2, from l = 2."""
        cl = self.provider.get_Cl(ell_factor=False)
        noise = (self.noise * ARCMIN) ** 2 * np.array([[1], [0], [2]])
        return np.array([cl[name][2 : self.l_max + 1] for name in SPECTRA]) + noise

    def logp(self, **_):
        if self._observed is None:
            self._observed = np.load(self.data)
        tt, te, ee = self.spectra()
        seen_tt, seen_te, seen_ee = self._observed
        determinant = tt * ee - te**2
        trace = (seen_tt * ee + seen_ee * tt - 2 * seen_te * te) / determinant
        ratio = (seen_tt * seen_ee - seen_te**2) / determinant
        modes = self.sky_fraction * (2 * np.arange(2, self.l_max + 1) + 1)
        return -0.5 * np.sum(modes * (trace - np.log(ratio) - 2))


def make_data(input_file):
    """Evaluates the input's theory at its `truth`, and saves the spectra."""
    with get_model(input_file, stop_at_error=True) as model:
        (likelihood,) = model.likelihood.values()
        likelihood.logp = lambda **_: 0.0
        model.logposterior(likelihood.truth)
        np.save(likelihood.data, likelihood.spectra())


if __name__ == "__main__":
    make_data(sys.argv[1])
