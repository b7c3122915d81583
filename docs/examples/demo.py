"""Prints a two-field model's results, and plots its P(k) and C_l: python demo.py FIGURE"""

import subprocess
import sys
from pathlib import Path

import camb
import matplotlib.pyplot as plt
import numpy as np

import mmc

MODEL = Path(__file__).with_name("demo.yaml")
L_MAX = 2500
K_MIN, K_MAX = 1e-6, 100.0


def cmb_spectra(solution, k):
    """Lensed l(l + 1) C_l / 2 pi in muK^2, as columns TT, EE, BB and TE, from CAMB."""
    params = camb.set_params(H0=67.4, ombh2=0.0224, omch2=0.120, tau=0.054, WantTensors=True)
    params.set_for_lmax(L_MAX, lens_potential_accuracy=0)
    power = camb.initialpower.SplinedInitialPower()
    power.set_scalar_log_regular(k[0], k[-1], solution.table("P_R", k))
    power.set_tensor_log_regular(k[0], k[-1], solution.table("P_h", k))
    power.effective_ns_for_nonlinear = solution["n_s"]
    params.InitPower = power
    return camb.get_results(params).get_total_cls(L_MAX, CMB_unit="muK")


def main(path):
    subprocess.run([sys.executable, "-m", "mmc", "run", MODEL], check=True)
    solution = mmc.Model(MODEL).solve()
    k = np.geomspace(K_MIN, K_MAX, 200)

    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
    for name in ("P_R", "P_h"):
        left.loglog(k, solution.table(name, k), label=f"${mmc.label(name)}$")
    left.set(xlabel=r"$k\ [\mathrm{Mpc}^{-1}]$", ylabel=r"$\mathcal{P}(k)$", xlim=(K_MIN, K_MAX))
    left.legend(frameon=False)

    spectra = cmb_spectra(solution, k)
    for column, name in enumerate(("TT", "EE", "BB")):
        right.loglog(np.arange(2, L_MAX + 1), spectra[2:, column], label=name)
    right.set(xlabel=r"$\ell$", xlim=(2, L_MAX))
    right.set_ylabel(r"$\ell(\ell + 1) C_\ell / 2\pi\ [\mu\mathrm{K}^2]$")
    right.legend(frameon=False)

    figure.savefig(path, dpi=150)
    print(f"\nSaved P(k) and C_l to {path}")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "spectra.png")
