"""Moves one field's start uphill when inflation is too short, by the original's rule."""

from typing import Any

from mmc.errors import Rejected, SolverError
from mmc.model import Model

# The original adds a tenth of the distance from the end, at most 50 times, until inflation lasts
# 20 e-folds more than N_pivot. With instant reheating it takes N_pivot as 66 for this.
_GROWTH = 0.1
_MOST_MOVES = 50
_SPARE_EFOLDS = 20
_INSTANT_N_PIVOT = 66


def _is_too_short(model: Model, lowest_k: float) -> bool:
    try:
        model.solve().spectrum("P_h", lowest_k)
    except (Rejected, SolverError) as error:
        return error.reason in ("too_few_efolds", "no_vacuum")
    return False


def moved_start(model: Model, keys: dict[str, Any], lowest_k: float) -> float | None:
    """A start that is long enough, or None if the given one needs no move or no move helps.

    `model` is that of `keys`, or a draw from it.
    """
    is_movable = keys["fields"] == 1 and "initial" in keys and "end" not in keys
    if not (is_movable and _is_too_short(model, lowest_k)):
        return None
    needed = _SPARE_EFOLDS + (_INSTANT_N_PIVOT if "reheating" in keys else model.get("N_pivot"))
    # With its pivot at the end, this one can be solved however short inflation is.
    probe = Model({k: v for k, v in keys.items() if k != "reheating"} | {"pivot": {"N": 1e-6}})
    probe.set(**{name: model.get(name) for name in model.drawn if name != "N_pivot"})
    phi: float = keys["initial"]["phi"][0]
    for _ in range(_MOST_MOVES):
        try:
            solution = probe.solve(phi0_1=phi)
        except (Rejected, SolverError):
            return None
        if solution["N_total"] >= needed:
            return phi
        end = solution.trajectory([solution["N_total"]])[probe.fields[0]][0]
        phi += _GROWTH * (phi - float(end))
    return None


def notice(start: float) -> str:
    """What to tell the user about a move."""
    return f"inflation is too short from phi_init0, so the start is moved uphill, to {start:.6g}"
