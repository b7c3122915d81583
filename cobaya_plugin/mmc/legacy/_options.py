"""The keys that say what to compute and write, as opposed to those that describe the model."""

import math
from dataclasses import dataclass

import numpy as np

from mmc.legacy._namelist import Namelist
from mmc.legacy._translate import FIXED_START, ISO_N

_MAX_K_POINTS = 100_000
_MAX_SAMPLES = 2**31 - 1


@dataclass(frozen=True)
class Options:
    """Each output flag is false where the original would have nothing to put in its file."""

    samples: int | None  # None: one run from a given start
    delta_n: bool
    modes: bool
    running_of_running: bool
    crossing: float | None
    full_k: list[float]
    verbose: bool
    reduced: bool
    bad_rows: bool
    trajectory: bool
    fields_at_exit: bool
    fields_at_end: bool
    spectra: bool
    mode_matrix: bool


def read_options(file: Namelist, *, separable: bool) -> Options:
    """Asks only for the keys that matter with these settings."""
    draws_start = file.number("ic_sampling", FIXED_START) != FIXED_START
    delta_n = file.flag("use_deltaN_SR")
    if delta_n and not separable:
        file.notices.append("use_deltaN_SR is ignored, as this potential is not sum-separable")
    modes = file.flag("evaluate_modes", default=True)
    return Options(
        samples=file.integer("numb_samples", 1, _MAX_SAMPLES) if draws_start else None,
        delta_n=delta_n and separable,
        modes=modes,
        running_of_running=modes and file.flag("get_runningofrunning"),
        crossing=_crossing(file) if draws_start else None,
        full_k=_full_k(file) if modes and file.flag("calc_full_pk") else [],
        verbose=file.flag("out_opt%modpkoutput", default=True),
        reduced=file.flag("out_opt%output_reduced", default=True),
        bad_rows=draws_start and file.flag("out_opt%output_badic"),
        trajectory=file.flag("out_opt%save_traj"),
        fields_at_exit=file.flag("out_opt%fields_horiz"),
        fields_at_end=modes and file.flag("out_opt%fields_end_infl"),
        spectra=modes and file.flag("out_opt%spectra"),
        mode_matrix=modes and file.flag("out_opt%modes"),
    )


def _crossing(file: Namelist) -> float | None:
    # The original records no crossing for these two.
    if file.number("ic_sampling") == ISO_N or file.flag("varying_N_pivot"):
        return None
    return file.positive("N_iso_ref") if file.flag("save_iso_N") else None


def _full_k(file: Namelist) -> list[float]:
    steps = file.integer("steps", 2, _MAX_K_POINTS)
    return [float(k) for k in np.geomspace(file.positive("kmin"), file.positive("kmax"), steps)]


def wavenumbers(pivot: dict[str, float], options: Options) -> list[float]:
    """Every k at which the original solves, in its order, for a model's key `pivot`."""
    steps = (0, -1, 1, -2, 2) if options.running_of_running else (0, -1, 1)
    stencil = [pivot["k"] * math.exp(i * pivot["dlnk"]) for i in steps] if "dlnk" in pivot else []
    return (stencil or [pivot["k"]]) + options.full_k


def unused_notices(file: Namelist) -> list[str]:
    """Names every key that nothing asked for."""
    unused = file.unasked()
    technical = [key for key, group in unused.items() if group == "technical"]
    idle = [key for key in unused if key not in technical]
    notices = []
    if technical:
        notices.append(
            "these have no meaning here, where the integrator is chosen to meet --tolerance: "
            + ", ".join(technical)
        )
    if idle:
        notices.append("these have no effect with this file's settings: " + ", ".join(idle))
    return notices
