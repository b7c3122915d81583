"""MultiModeCode's out_*.csv files: their names, columns and units."""

import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mmc import _native
from mmc._files import Outputs
from mmc.legacy._options import Options
from mmc.solution import Solution

Block = tuple[str, NDArray[np.float64]]
"""Rows for one file."""

SPECTRA = {
    "P_ad": "P_R",
    "P_iso": "P_S",
    "P_ent": "P_ent",
    "P_nad": "P_nad",
    "P_tens": "P_h",
    "P_press": "P_pressure",
    "P_pressad": "P_pressure_ad",
    "P_cross": "P_cross",
}
RESULTS = (
    *("As", "ns", "r", "nt", "alpha_s", "A_iso", "A_pnad", "A_ent", "A_bundle"),
    *("n_iso", "n_pnad", "n_ent", "A_cross", "f_NL", "tau_NL"),
)
_PLANCK_PER_INVERSE_MPC = 2.6245e-57
_SWITCH = 0.01  # the k/aH at which a mode passes from files 1 and 2 to files 3 and 4
_TRAJECTORY_POINTS = 1000


def _numbered(prefix: str, count: int, first: int = 1) -> list[str]:
    return [f"{prefix}{number:04d}" for number in range(first, first + count)]


def headers(options: Options, fields: int) -> dict[str, list[str]]:
    """The files that a run starts afresh, with their columns."""
    phi, starts = _numbered("phi", fields), [*_numbered("phi", 2 * fields), *RESULTS]
    files: dict[str, list[str]] = {}
    if options.samples is not None:
        files |= dict.fromkeys(("ic_eqen", "ic_isoN"), starts)
    if options.delta_n:
        files |= dict.fromkeys(("ic_eqen_SR", "ic_isoN_SR"), starts)
    if options.trajectory:
        motion = [*_numbered("dphi", fields), "V", "eps", "H", "eta", *_numbered("dV", fields)]
        files["trajectory"] = ["N", *phi, *motion]
    if options.fields_at_exit:
        files["fields_horizon_cross"] = ["k", *phi]
    if options.fields_at_end:
        files["fields_infl_end"] = ["k", *phi]
    if options.spectra:
        files["powerspectra"] = ["N", *SPECTRA]
    if options.mode_matrix:
        for number, part in enumerate(("Re[mode]", "Im[mode]", "Re[qmode]", "Im[qmode]"), 1):
            files[f"modes_{number}"] = ["N", *_numbered(part, fields**2, 2 * fields + 1)]
    if options.full_k:
        files["pk"] = ["k", *SPECTRA]
    return files


class Files:
    """The files being written. As in the original, one that gets no row stays empty."""

    def __init__(self, columns: Mapping[str, list[str]], outputs: Outputs) -> None:
        self._unwritten_headers = dict(columns)
        self._outputs = outputs
        for name in columns:
            outputs.write(f"out_{name}.csv", b"")

    def write(self, blocks: Iterable[Block]) -> None:
        """Appends rows."""
        for name, rows in blocks:
            header = ",".join(f'"{column}"' for column in self._unwritten_headers.pop(name, []))
            # Below their headers, the original's mode files have spaces where the rest have commas.
            text = _native.format_rows(rows, " " if name.startswith("modes_") else ",")
            self._outputs.write(
                f"out_{name}.csv", f"{header}\n".encode() + text if header else text
            )


def row(*parts: ArrayLike) -> NDArray[np.float64]:
    """One row from numbers and lists of numbers."""
    return np.hstack(parts, dtype=float)[np.newaxis]


def phase_space(solution: Solution, fields: int, efolds: float) -> NDArray[np.float64]:
    """The fields and then dphi/dN, at one time."""
    return np.concatenate(list(solution.trajectory([efolds]).values())[1 : 1 + 2 * fields])


def histories(
    solution: Solution, options: Options, fields: int, wavenumbers: list[float]
) -> Iterator[Block]:
    """The rows that one model adds to the optional files. The first wavenumber is the pivot."""
    total = solution["N_total"]
    pivot_time = total - solution["N_pivot"]
    if options.trajectory:
        yield "trajectory", _trajectory(solution, fields)
    if options.fields_at_exit:
        phi = phase_space(solution, fields, pivot_time)[:fields]
        yield "fields_horizon_cross", row(wavenumbers[0] * _PLANCK_PER_INVERSE_MPC, phi)
    for k in wavenumbers:
        if options.fields_at_end:
            phi = phase_space(solution, fields, total)[:fields]
            yield "fields_infl_end", row(k * _PLANCK_PER_INVERSE_MPC, phi)
        if options.spectra:
            mode = solution.mode_history(k)
            columns = [mode["N"] - pivot_time, *(mode[name] for name in SPECTRA.values())]
            yield "powerspectra", np.column_stack(columns)[mode["k_over_aH"] < 1]
        if options.mode_matrix:
            yield from _mode_matrix(solution, fields, k, pivot_time)


def full_spectra(solution: Solution, wavenumbers: list[float]) -> Block:
    """The rows of out_pk.csv."""
    columns = [np.array(wavenumbers)]
    ends = [solution.mode_history(k, points=2) for k in wavenumbers]
    for name in SPECTRA.values():
        if name.startswith("P_pressure"):
            columns.append(np.array([end[name][-1] for end in ends]))
        else:
            columns.append(solution.spectrum(name, wavenumbers))
    return "pk", np.column_stack(columns)


def _trajectory(solution: Solution, fields: int) -> NDArray[np.float64]:
    path = solution.trajectory(points=_TRAJECTORY_POINTS)
    columns = list(path.values())
    named = [path[name] for name in ("V", "epsilon", "H", "eta")]
    return np.column_stack([*columns[: 1 + 2 * fields], *named, *columns[-fields:]])


def _mode_matrix(solution: Solution, fields: int, k: float, pivot_time: float) -> Iterator[Block]:
    """a delta phi_IJ in Planck units, with a held at its value at the switch from there on."""
    mode = solution.mode_matrix(k)
    planck_k, inside = k * _PLANCK_PER_INVERSE_MPC, mode["k_over_aH"] >= _SWITCH
    log_a = np.log(planck_k / mode["k_over_aH"] / solution.trajectory(mode["N"])["H"])
    switch = np.interp(-math.log(_SWITCH), -np.log(mode["k_over_aH"]), log_a)
    scale = np.exp(np.where(inside, log_a, switch)) * math.sqrt(2 * math.pi**2 / planck_k**3)
    pairs = [f"{i}_{j}" for i in range(1, fields + 1) for j in range(1, fields + 1)]
    for number, part in enumerate(("re", "im"), 1):
        columns = [mode["N"] - pivot_time, *(scale * mode[f"{part}_{pair}"] for pair in pairs)]
        table = np.column_stack(columns)
        yield f"modes_{number}", table[inside]
        yield f"modes_{number + 2}", table[~inside]
