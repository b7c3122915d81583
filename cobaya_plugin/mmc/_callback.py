"""Calls a user's potential for the extension, which keeps no Python objects while it waits."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from mmc.errors import InputError

if TYPE_CHECKING:
    from mmc._types import Potential


def evaluate(potential: Potential, fields: bytearray) -> bytes:
    """V, the gradient and the Hessian, as 1 + n + n^2 doubles, for the n doubles in `fields`."""
    import numpy as np

    phi = np.frombuffer(fields)
    n = phi.size
    returned: Any = potential(phi)
    if not isinstance(returned, tuple | list) or len(returned) != 3:
        raise InputError(f"the potential must return (V, gradient, hessian), not {returned!r}")
    packed = b""
    sizes = {"V": 1, "the gradient": n, "the Hessian": n * n}
    for part, (name, size) in zip(returned, sizes.items(), strict=True):
        try:
            is_real = part is not None and (array := np.asarray(part)).dtype.kind != "c"
            data = array.astype(float, copy=False).tobytes() if is_real else b""
        except (TypeError, ValueError):
            data = b""
        if len(data) != size * phi.itemsize:
            raise InputError(
                f"the potential must return {name} as {size} real number(s), not {part!r}"
            )
        packed += data
    return packed
