"""One model's results under MultiModeCode's names, as rows and as the lines that it prints."""

import math
from collections.abc import Iterator

from mmc.errors import Rejected
from mmc.legacy._options import Options
from mmc.legacy._tables import RESULTS, Block, phase_space, row
from mmc.solution import Solution

_FROM_DELTA_N = {
    "As": "dN_A_s",
    "ns": "dN_n_s",
    "r": "dN_r",
    "nt": "dN_n_t",
    "alpha_s": "dN_alpha_s",
    "f_NL": "dN_f_NL",
    "tau_NL": "dN_tau_NL",
}
FROM_MODES = {
    "As": "A_s",
    "ns": "n_s",
    "r": "r",
    "nt": "n_t",
    "alpha_s": "alpha_s",
    "A_iso": "A_iso",
    "A_pnad": "A_nad",
    "A_ent": "A_ent",
    "n_iso": "n_iso",
    "n_pnad": "n_nad",
    "n_ent": "n_ent",
    "A_cross": "A_cross",
}
_LABELS = {
    "As": "Ps",
    "A_iso": "Isocurvature P",
    "A_pnad": "Pnad P",
    "A_ent": "Entropy P",
    "A_cross": "Cross Ad-Iso P",
    "A_bundle": "Bundle Width",
    "r": "r = Pt/Ps",
    "ns": "n_s",
    "n_iso": "n_iso",
    "n_pnad": "n_pnad",
    "n_ent": "n_ent",
    "nt": "n_t",
    "r/nt": "r/n_t",
    "alpha_s": "alpha_s",
    "beta_s": "d^2n_s/dlnk^2",
    "f_NL": "f_NL",
    "tau_NL": "tau_NL",
}
_LOG_LARGEST = 709.0  # of a double


class Results:
    """What was computed by the modes and by delta N. Whatever is absent is written as 0."""

    def __init__(self, solution: Solution, options: Options, fields: int) -> None:
        self._solution, self._options, self._fields = solution, options, fields
        self._slow_roll = self._defined(_FROM_DELTA_N) if options.delta_n else {}
        self._exact: dict[str, float] = {}
        if options.modes:
            running = {"beta_s": "beta_s"} if options.running_of_running else {}
            self._exact = self._slow_roll | self._defined(FROM_MODES | running)
            log_width = solution["ln_bundle_width"]
            self._exact["A_bundle"] = math.exp(log_width) if log_width < _LOG_LARGEST else math.inf

    def _defined(self, names: dict[str, str]) -> dict[str, float]:
        values = {old: self._solution.get(new) for old, new in names.items()}
        return {name: value for name, value in values.items() if value is not None}

    def rows(self) -> Iterator[Block]:
        """The rows of the out_ic files."""
        times = {"ic_eqen": 0.0}
        if self._options.crossing is not None:
            times["ic_isoN"] = self._solution["N_total"] - self._options.crossing
        for name, time in times.items():
            if time < 0:
                raise Rejected("inflation is shorter than N_iso_ref", "too_few_efolds")
            state = phase_space(self._solution, self._fields, time)
            for suffix in _suffixes(self._options):
                values = self._slow_roll if suffix else self._exact
                yield name + suffix, row(state, [values.get(column, 0.0) for column in RESULTS])

    def lines(self) -> Iterator[str]:
        """The printed summary, with delta N's value in brackets after the modes'."""
        solution = self._solution
        pivot = phase_space(solution, self._fields, solution["N_total"] - solution["N_pivot"])
        if not self._options.reduced:
            start = phase_space(solution, self._fields, 0.0)
            yield _line("phi_init0", *start[: self._fields])
            yield _line("dphi_init0", *start[self._fields :])
            end = phase_space(solution, self._fields, solution["N_total"])
            yield _line("phi_end", *end[: self._fields])
        yield _line("H_pivot", solution["H_pivot"])
        yield _line("N_pivot", solution["N_pivot"])
        yield _line("phi_pivot", *pivot[: self._fields])
        yield _line("N_tot", solution["N_total"])
        values = dict(self._exact or self._slow_roll)
        if values.get("nt") and "r" in values:
            values["r/nt"] = values["r"] / values["nt"]
        for name, label in _LABELS.items():
            if name not in values:
                continue
            if self._exact and name.endswith("_NL"):
                yield _line(f"Slow-roll {label}", values[name])
            elif self._exact and name in self._slow_roll:
                yield f"{_line(label, values[name])}  ({self._slow_roll[name]:16.9E})"
            else:
                yield _line(label, values[name])


def result_names(options: Options) -> list[str]:
    """The results that these options ask for, by their names here."""
    names = [*FROM_MODES.values(), "ln_bundle_width"] if options.modes else []
    names += ["beta_s"] if options.running_of_running else []
    return names + (list(_FROM_DELTA_N.values()) if options.delta_n else [])


def dummy_rows(start: list[float], options: Options) -> list[Block]:
    """The rows of a draw that has no results."""
    zeros = [0.0] * len(RESULTS)
    blocks = [("ic_eqen", row(start, zeros))]
    if options.crossing is not None:
        blocks.append(("ic_isoN", row([0.0] * len(start), zeros)))
    return [(name + suffix, rows) for name, rows in blocks for suffix in _suffixes(options)]


def _suffixes(options: Options) -> list[str]:
    """Which of an out_ic file and its _SR twin get rows."""
    return [""] * (options.modes and options.samples is not None) + ["_SR"] * options.delta_n


def _line(label: str, *values: float) -> str:
    return f"{label:>23} =" + "".join(f"{value:17.9E}" for value in values)
