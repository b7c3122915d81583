"""What the command writes to the standard error."""

import sys

import mmc


def complain(message: str) -> None:
    """Writes one line."""
    print("mmc:", " ".join(message.splitlines()), file=sys.stderr)


def explain(error: mmc.Error) -> str:
    """An error's outcome, reason and message."""
    if isinstance(error, mmc.InputError):
        return f"invalid: {error}"
    outcome = "rejected" if isinstance(error, mmc.Rejected) else "failed"
    return f"{outcome} ({error.reason}): {error}"
