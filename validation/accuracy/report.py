"""The tables and the plot that docs/accuracy.md includes."""

from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from validation.accuracy.compare import MAIN, Verdict
from validation.markdown import table

_GROUPS: dict[str, Callable[[str], bool]] = {
    "P_R, P_h": lambda result: result in MAIN,
    "Other spectra": lambda result: result.startswith(("P_", "cos")) and result not in MAIN,
    "Indices": lambda result: result in ("n_s", "alpha_s", "n_t"),
    "Tables": lambda result: result.startswith("table"),
}


def _worst(verdict: Verdict, group: str) -> float:
    chosen = [check.excess for check in verdict.checks if _GROUPS[group](check.result)]
    return float(np.max(chosen, initial=0))


def _summary(title: str, verdicts: list[Verdict], key: Callable[[Verdict], str]) -> str:
    grouped = defaultdict(list)
    for verdict in verdicts:
        grouped[key(verdict)].append(verdict)
    rows = []
    for label, members in grouped.items():
        checks = [check for verdict in members for check in verdict.checks]
        worst = [max(_worst(verdict, group) for verdict in members) for group in _GROUPS]
        rows.append(
            [label, len(members), sum(check.compared for check in checks)]
            + [sum(check.skipped for check in checks)]
            + [f"{value:.2g}" if value else "" for value in worst]
            + [sum(bool(v.misses) for v in members), sum(bool(v.refusals) for v in members)]
        )
    return table([title, "Runs", "Values", "Left out", *_GROUPS, "Missed", "Failed"], rows)


def by_tolerance(verdicts: list[Verdict]) -> str:
    """A row for each tolerance, with the worst errors as parts of what is allowed."""
    return _summary("Tolerance", verdicts, lambda verdict: f"{verdict.tolerance:.0e}")


def by_family(verdicts: list[Verdict]) -> str:
    """A row for each family, over all the tolerances."""
    return _summary("Family", verdicts, lambda verdict: f"`{verdict.case.family}`")


def plot_sweep(verdicts: list[Verdict], path: Path) -> None:
    """Each model's worst error in P_R and P_h, against the tolerance."""
    figure = Figure(figsize=(6.4, 4.4), layout="constrained")
    axes = figure.subplots()
    asked = np.array([verdict.tolerance for verdict in verdicts])
    achieved = asked * [_worst(verdict, "P_R, P_h") for verdict in verdicts]
    spread = 10 ** np.random.default_rng(0).uniform(-0.15, 0.15, len(asked))
    levels = np.unique(asked)
    axes.loglog(asked * spread, achieved, ".", markersize=2, alpha=0.5, label="one model's worst")
    axes.loglog(levels, [np.median(achieved[asked == t]) for t in levels], "o-", label="median")
    axes.loglog(levels, levels, "k_--", markersize=24, label="allowed")
    axes.set_xlabel("requested tolerance (points are spread sideways)")
    axes.set_ylabel(r"relative error in $\mathcal{P}_\mathcal{R}$ and $\mathcal{P}_h$")
    axes.legend()
    figure.savefig(path, dpi=120)
