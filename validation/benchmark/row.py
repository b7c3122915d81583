"""One line of the benchmark's table."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """Times are CPU seconds and errors are relative. The target is the least `ratio` wanted."""

    work: str
    ours: float
    peer: str
    theirs: float
    target: float
    our_error: float | None = None
    their_error: float | None = None
    note: str = ""

    @property
    def ratio(self) -> float:
        """How many times faster libmmc is than what it is compared with."""
        return self.theirs / self.ours
