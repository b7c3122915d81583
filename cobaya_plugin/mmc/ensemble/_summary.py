"""The count of draws by outcome."""

import os
from dataclasses import dataclass, field


@dataclass
class Summary:
    """How many draws were accepted, and how many were not, by reason."""

    seed: int
    accepted: int = 0
    rejected: dict[str, int] = field(default_factory=dict)
    failed: dict[str, int] = field(default_factory=dict)
    examples: dict[str, str] = field(default_factory=dict)
    """The first draw's message, for each reason."""
    notices: dict[str, int] = field(default_factory=dict)
    """If notices were asked for, how many accepted draws have each."""

    @property
    def draws(self) -> int:
        """All draws made, which are those with an index below this."""
        return self.accepted + sum(self.rejected.values()) + sum(self.failed.values())

    def __str__(self) -> str:
        lines = [f"{self.accepted} of {self.draws} draws accepted (seed {self.seed})"]
        for outcome, counts in (("rejected", self.rejected), ("failed", self.failed)):
            lines += [
                f"  {count} {outcome}, {reason}; {self.examples[reason]}"
                for reason, count in sorted(counts.items(), key=lambda item: -item[1])
            ]
        lines += [f"  {count} with the notice {name}" for name, count in self.notices.items()]
        return "\n".join(lines)


def new_seed() -> int:
    """A seed that jobs started together will not share, and that any JSON reader holds exactly."""
    return int.from_bytes(os.urandom(8), "big") >> 12


def count_loss(summary: Summary, reason: str, example: str, *, failed: bool) -> None:
    """Counts one draw that was not accepted."""
    counts = summary.failed if failed else summary.rejected
    counts[reason] = counts.get(reason, 0) + 1
    summary.examples.setdefault(reason, example)
