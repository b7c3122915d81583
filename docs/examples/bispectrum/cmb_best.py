"""Measures the amplitude of a model's own bispectrum in Planck's maps, with CMB-BEST."""

import sys

import numpy as np

import mmc


def shape_function(solution):
    """What CMB-BEST calls: (k1 k2 k3)^2 B of the potential Phi = 3 zeta / 5, with k in 1/Mpc."""

    def shape(k1, k2, k3):
        shortest, middle, longest = np.sort([k1, k2, k3], axis=0)
        # A cell of its grid may straddle the folded edge, with its centre just beyond.
        longest = np.minimum(longest, shortest + middle)
        return (3 / 5) ** 3 * solution.bispectrum("shape", shortest, middle, longest)

    return shape


if __name__ == "__main__":
    import cmbbest

    solution = mmc.Model(sys.argv[1]).solve()
    model = cmbbest.Model("custom", shape_function=shape_function(solution), shape_name="model")
    # The model predicts an amplitude of 1.
    print(cmbbest.Basis(mode_p_max=30).constrain_models([model]).summarize())
