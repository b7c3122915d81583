"""Finds the height of the bump that gives a peak of 0.01."""

import math

from scipy.optimize import brentq

import mmc

model = mmc.Model("bump.yaml")
height = brentq(lambda h: math.log(model.solve(height=h)["P_R_peak"] / 0.01), 1, 1.0267, xtol=1e-10)
print(f"height = {height:.8f}, k_peak = {model.solve(height=height)['k_peak']:.3g}/Mpc")
