"""Counts of what became of the points that a sampler asked for."""

from collections import Counter
from dataclasses import dataclass, field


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

    def summary(self) -> str:
        """One line for the end of a run."""
        text = (
            f"Points: {self.points}. Rejected: {_by_reason(self.rejected)}. "
            f"Numerical failures: {_by_reason(self.failed)}."
        )
        if self.missing_derived:
            text += f" Derived values written as NaN: {_by_reason(self.missing_derived)}."
        return text
