"""The summaries of models and solutions that a notebook shows."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape
from typing import TYPE_CHECKING

from mmc.catalogue import describe
from mmc.errors import Error

if TYPE_CHECKING:
    from mmc.model import Model
    from mmc.solution import Solution

_LEADING = ("A_s", "n_s", "r", "alpha_s", "N_pivot", "N_total", "H_pivot")
_MOST_NUMBERS = 20
_MOST_CHARACTERS = 1500


def _table(title: str, rows: Iterable[Iterable[str]]) -> str:
    cell = '<td style="text-align: left">{}</td>'
    body = "".join(f"<tr>{''.join(cell.format(escape(c)) for c in row)}</tr>" for row in rows)
    return f"<b>{escape(title)}</b><table>{body}</table>"


def model_html(model: Model) -> str:
    """Its present numbers, and the text that it was read from."""
    numbers = {}
    for name in (*model.parameters, "k_pivot", "tolerance"):
        try:
            numbers[name] = f"{model.get(name):.6g}"
        except Error:
            continue  # a whole list, or a number that is left to be found
    rows = list(numbers.items())
    if len(rows) > _MOST_NUMBERS:
        rows[_MOST_NUMBERS - 3 : -3] = [("...", "")]
    text = model.text
    shown = text if len(text) <= _MOST_CHARACTERS else text[:_MOST_CHARACTERS] + "..."
    return f"{_table(repr(model)[1:-1], rows)}<pre>{escape(shown)}</pre>"


def solution_html(solution: Solution, k_pivot: float) -> str:
    """The leading results and the notices. An error takes the place of its number."""
    rows = []
    for name in _LEADING:
        try:
            rows.append((name, f"{solution[name]:.6g}", describe(name)))
        except Error as error:
            rows.append((name, error.reason, str(error)))
    try:
        rows += [("notice", name, message) for name, message in solution.notices().items()]
    except Error as error:
        rows.append(("notices", error.reason, str(error)))
    return _table(f"mmc.Solution, with its pivot at k = {k_pivot:g}/Mpc", rows)
