"""What the command writes to the standard error."""

import sys

import mmc
from mmc import _progress


def complain(message: str) -> None:
    """Writes one line."""
    with _progress.paused():
        print("mmc:", " ".join(message.splitlines()), file=sys.stderr)


def explain(error: mmc.Error) -> str:
    """An error's outcome, reason and message."""
    if isinstance(error, mmc.InputError):
        return f"invalid: {error}"
    outcome = "rejected" if isinstance(error, mmc.Rejected) else "failed"
    return f"{outcome} ({error.reason}): {error}"


def notice_text(name: str, message: str) -> str:
    """A notice with its name."""
    return f"notice ({name}): {message}"


def tell_notices(solution: mmc.Solution) -> None:
    """Writes a solution's notices, or why they could not be looked for."""
    _progress.doing("looking for notices")
    try:
        for notice in solution.notices().items():
            complain(notice_text(*notice))
    except (mmc.Rejected, mmc.SolverError) as error:
        complain(f"no notices: {explain(error)}")
