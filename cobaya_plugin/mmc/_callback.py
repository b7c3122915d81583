"""What the extension needs of Python to call a user's potential."""

import numpy as np

from mmc._types import Array
from mmc.errors import InputError

fields_from = np.frombuffer


def _as_array(part: object, name: str, size: int) -> Array:
    try:
        array = np.asarray(part)
        if part is not None and array.dtype.kind != "c" and array.size == size:
            return np.array(array, dtype=float, order="C")
    except (TypeError, ValueError):
        pass
    raise InputError(f"the potential must return {name} as {size} real number(s), not {part!r}")


def as_arrays(returned: object, phi: Array) -> tuple[Array, ...]:
    """V, the gradient and the Hessian as contiguous arrays, however the potential gave them."""
    if not isinstance(returned, tuple | list) or len(returned) != 3:
        raise InputError(f"the potential must return (V, gradient, hessian), not {returned!r}")
    names, n = ("V", "the gradient", "the Hessian"), phi.size
    return tuple(map(_as_array, returned, names, (1, n, n * n)))
