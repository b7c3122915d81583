"""The three ways in which a call can fail."""


class Error(Exception):
    """The base of libmmc's exceptions.

    `status` is the C status and the command's exit code. `reason` names the cause, such as
    "too_few_efolds"; unlike the message, it is the same in every release.
    """

    status: int = 4
    reason: str = "internal"

    def __init__(self, message: str, reason: str | None = None) -> None:
        super().__init__(message)
        if reason is not None:
            self.reason = reason


class InputError(Error, ValueError):
    """The request is wrong."""

    status = 2
    reason = "bad_input"


class _NoSuchKey(InputError, KeyError):
    """As a mapping must raise. KeyError alone would put the message in quotes."""

    __str__ = Exception.__str__


class UnknownName(_NoSuchKey):
    """A solution was indexed by a name that is not one of its model's observables."""


class Undefined(_NoSuchKey):
    """The result does not exist for this solution, as n_iso with one field."""

    reason = "undefined"


class Rejected(Error):
    """The request is fine, but its universe is unusable."""

    status = 3


class SolverError(Error):
    """The tolerance could not be met."""

    reason = "tolerance"


def _from_reason(code: int, reason: str, message: str) -> Error:
    """The exception for a reason code of the C API, whose hundreds digit is the status."""
    if reason == Undefined.reason:
        return Undefined(message)
    kinds = {InputError.status: InputError, Rejected.status: Rejected}
    return kinds.get(code // 100, SolverError)(message, reason)
