"""Every spectrum from a mode matrix, by the definitions in docs/conventions.md."""

import numpy as np

from validation.forward.compiled import Array, Point


def _kinematic_basis(point: Point) -> Array:
    """Rows omega, s_1, ...: the axis nearest omega swaps with the first, then Gram-Schmidt."""
    metric = point.metric
    omega = point.velocity / np.sqrt(2 * point.epsilon)
    axes = np.eye(len(omega))
    nearest = int(np.argmax(np.abs(metric @ omega) / np.sqrt(np.diag(metric))))
    axes[nearest] = axes[0]
    basis = [omega]
    for vector in axes[1:]:
        for earlier in basis:
            vector -= (earlier @ metric @ vector) * earlier
        basis.append(vector / np.sqrt(vector @ metric @ vector))
    return np.array(basis)


def spectra(point: Point, x: float, tensor: Array, psi: Array, q: Array) -> dict[str, float]:
    """Real and imaginary parts are separate columns, so Re <A B*> is a dot product."""
    basis = _kinematic_basis(point)
    across, speed = basis[1:], np.sqrt(2 * point.epsilon)
    projected = basis @ point.metric @ q
    curvature, isocurvature = -projected[0] / speed, -projected[1:] / speed
    result = {"P_R": curvature @ curvature, "P_h": 8 * tensor @ tensor}
    if len(across):
        correlation = isocurvature @ curvature
        slope = point.gradient @ point.velocity
        comoving_density = -2 * x**2 * point.h2 * psi
        pressure = -2 * (across @ point.gradient) @ projected[1:]
        pressure -= slope / (3 * point.epsilon * point.h2) * comoving_density
        result["P_S"] = np.sum(isocurvature**2)
        result["P_RS"] = np.hypot.reduce(np.abs(correlation))
        result["cos_delta"] = result["P_RS"] / np.sqrt(result["P_R"] * result["P_S"])
        result["P_cross"] = 2 * np.sum(correlation)
        result["P_nad"] = pressure @ pressure
        result["P_ent"] = result["P_nad"] / (6 * point.epsilon * point.h2 + 2 * slope) ** 2
    if point.cdm_gradient.any():
        cdm = (across @ point.cdm_gradient) @ projected[1:]
        result["P_cdm"], result["P_R_cdm"] = cdm @ cdm, cdm @ curvature
    return {name: float(value) for name, value in result.items()}
