"""Omega_GW by plain quadrature on a fixed grid, as a check that shares no method with the core's.

P_R is a spline through modes that are solved one by one. The kernel is written in u and v, and the
grid is graded towards its singular line and corner in place of any special rule.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.interpolate import CubicSpline

import mmc
from validation.forward.compiled import Array

_GRADING = 0.5 ** np.arange(1, 26)


def splined_power(solution: mmc.Solution, k: Array) -> Callable[[Array], Array]:
    """P_R between these k, and zero outside them."""
    spline = CubicSpline(np.log(k), solution.spectrum("P_R", k), extrapolate=False)
    return lambda at: np.nan_to_num(spline(np.log(at)))


def _composite_gauss(*edges: Array) -> tuple[Array, Array]:
    ends = np.unique(np.concatenate(edges))
    nodes, weights = np.polynomial.legendre.leggauss(6)
    half = np.diff(ends)[:, None] / 2
    return (ends[:-1, None] + half * (1 + nodes)).ravel(), (half * weights).ravel()


def _kernel(u: Array, v: Array) -> Array:
    c = u**2 + v**2 - 3
    logarithm = np.log(np.abs((3 - (u + v) ** 2) / (3 - (u - v) ** 2)))
    bracket = (c * logarithm - 4 * u * v) ** 2 + (math.pi * c) ** 2 * (u + v > math.sqrt(3))
    angle = (4 * v**2 - (1 + v**2 - u**2) ** 2) / (4 * u * v)
    kernel: Array = (angle * 3 * c / (4 * (u * v) ** 3)) ** 2 * bracket / 12
    return kernel


def omega(power: Callable[[Array], Array], k: float, k_max: float, spacing: float) -> float:
    """From sources up to `k_max`, on panels this wide in ln(u + v) and in u - v."""
    s_max = max(2 * k_max / k, 3)
    even = np.geomspace(1, s_max, math.ceil(math.log(s_max) / spacing))
    resonance = math.sqrt(3) + np.concatenate([-_GRADING, [0], _GRADING])
    s, s_weights = _composite_gauss(even, resonance, 1 + _GRADING[:10])
    d, d_weights = _composite_gauss(np.linspace(0, 1, math.ceil(1 / spacing)), 1 - _GRADING[:10])
    u, v = (s[:, None] + d) / 2, (s[:, None] - d) / 2
    return float(s_weights @ (_kernel(u, v) * power(k * u) * power(k * v)) @ d_weights)
