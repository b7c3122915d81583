"""What became of the points that a sampler asked for, and the notices among them."""

import logging
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field

import mmc
from mmc.theory._tables import Tables

# Five times the observed amplitude. CAMB refuses to lens ten times it, or a little less at low k.
_LARGE_AMPLITUDE = 1e-8
# These cut the prior for a host's sake. The other rejections are physics.
_HOSTS_REASONS = ("amplitude", "not_power_law")


def _by_reason(counts: Counter[str]) -> str:
    reasons = ", ".join(f"{reason}: {count}" for reason, count in counts.most_common())
    return f"{counts.total()} ({reasons})" if counts else "0"


@dataclass
class Outcomes:
    """Points by reason: unusable universes, numerical failures, and derived values left as NaN."""

    points: int = 0
    rejected: Counter[str] = field(default_factory=Counter)
    failed: Counter[str] = field(default_factory=Counter)
    missing_derived: Counter[str] = field(default_factory=Counter)

    def count(self, error: mmc.Error, message: str, log: logging.Logger) -> None:
        """Counts a point that gets zero likelihood, and reports the first of each kind."""
        rejected = isinstance(error, mmc.Rejected)
        counts = self.rejected if rejected else self.failed
        if error.reason in counts:
            log.debug("Zero likelihood: %s", message)
        elif rejected:
            report = log.warning if error.reason in _HOSTS_REASONS else log.info
            report("First point rejected for %s: %s", error.reason, message)
        else:
            log.warning("A numerical failure is given zero likelihood: %s", message)
        counts[error.reason] += 1

    def summary(self) -> str:
        """One line for the end of a run."""
        text = (
            f"Points: {self.points}. Rejected: {_by_reason(self.rejected)}. "
            f"Numerical failures: {_by_reason(self.failed)}."
        )
        if self.missing_derived:
            text += f" Derived values written as NaN: {_by_reason(self.missing_derived)}."
        return text


def refusal(host: str, tables: Tables) -> mmc.Rejected:
    """Why a Boltzmann code refused a point. Cobaya does not say, but the usual cause shows."""
    largest = tables.scalar_power[tables.k < 1].max()
    if largest > _LARGE_AMPLITUDE:
        return mmc.Rejected(
            f"{host} refuses a spectrum whose amplitude reaches {largest:.2g}. Narrow the prior, "
            "or give the model `normalize`",
            "amplitude",
        )
    return mmc.Rejected(
        f"{host} cannot compute it; `stop_at_error: true` there shows why", "refused_by_host"
    )


class NoticeSearch:
    """Looks for notices at as many points as a small share of the run's time allows."""

    _SHARE = 0.01
    # The first points are searched in any case, so that a short run misses nothing.
    _FIRST_POINTS = 10
    _FIRST_SECONDS = 1.0

    def __init__(self) -> None:
        self._found: set[str] = set()
        self._searched = 0
        self._start = time.perf_counter()
        self._spent = 0.0

    def new_notices(self, solution: mmc.Solution) -> dict[str, str]:
        """The notices of this solution that no earlier one had; none if it is not searched."""
        now = time.perf_counter()
        is_early = self._searched < self._FIRST_POINTS and self._spent < self._FIRST_SECONDS
        if not is_early and self._spent > self._SHARE * (now - self._start):
            return {}
        notices = {}
        with suppress(mmc.Error):  # a search that fails must not change the posterior
            notices = {n: text for n, text in solution.notices().items() if n not in self._found}
        self._found.update(notices)
        self._searched += 1
        self._spent += time.perf_counter() - now
        return notices
