"""Runs each of MultiModeCode's potentials through both codes, and tabulates the differences."""

import re
from collections.abc import Iterator

from validation.ensemble.inputs import Groups, namelists, run_both
from validation.markdown import table
from validation.paths import RESULTS

_MASSES = [-10.7, -10.2]
_TWO_FIELDS: dict[int, tuple[list[list[float]], list[float]]] = {
    1: ([_MASSES], [12, 12]),
    2: ([[-2.2, -2.1], [0.9, 0.85]], [11, 10]),
    3: ([[-13, -12.6]], [18, 17]),
    4: ([[-10, -9.8]], [7, 10]),
    5: ([[-10, -9.9999]], [7.2, 7.2]),
    6: ([[-2.2, -2.25], [-13.5, -13.6]], [8, 8]),
    7: ([[1e-10, 0], [0.008, 0.009]], [1, 2]),
    8: ([[1e-3, 0.03, 500, 0.015]], [1e-3, 1.5]),
    9: ([[2e-11, 6e-11], [1e-13, 1e-13]], [12, 12]),
    11: ([_MASSES, [-12.5, -12.5]], [12, 12]),
    12: ([_MASSES, [-11.5, 0]], [12, 12]),
    14: ([_MASSES, [10.9, 9], [1e-3, 1e-3], [0.05, 0.05]], [12, 12]),
    16: ([[1e-12, 3e-12], [3, 0]], [15, 15]),
    17: ([[1e-12, 1e-12], [0, 1e-13], [1e-13, 0]], [0.4999, 0.4998]),
}
_ONE_FIELD = {
    1: [[-10.5]],
    2: [[-2.2], [0.9]],
    3: [[-13.0]],
    4: [[-10.0]],
    5: [[-10.0]],
    6: [[-2.2], [-13.5]],
}
_RELATIVE, _ABSOLUTE = ("Ps", "r = Pt/Ps"), ("n_s", "N_pivot")


def _cases() -> Iterator[tuple[str, Groups]]:
    for choice, (vparams, start) in _TWO_FIELDS.items():
        groups = namelists(choice, vparams, start)
        groups["init"]["slowroll_infl_end"] = choice != 7
        yield f"{choice}, two fields", groups
    for choice, vparams in _ONE_FIELD.items():
        yield f"{choice}, one field", namelists(choice, vparams, [1])
    groups = namelists(1, *_TWO_FIELDS[1])
    groups["init"]["instreheat"] = True
    yield "1, two fields, `instreheat`", groups


def _value(printed: str, label: str) -> float | None:
    found = re.findall(rf"^ *{re.escape(label)} = *(\S+)", printed, re.MULTILINE)
    return float(found[-1]) if found else None


def _differences(groups: Groups) -> list[str]:
    with run_both(groups) as ((_, theirs), (_, ours)):
        cells = [f"{_value(ours, 'n_s'):.4f}"]
        for label in (*_RELATIVE, *_ABSOLUTE):
            old, new = _value(theirs, label), _value(ours, label)
            if old is None or new is None:
                cells.append("none")
            else:
                cells.append(f"{old / new - 1 if label in _RELATIVE else old - new:.1e}")
        return cells


def main() -> None:
    """Writes the manual's table."""
    header = ["`potential_choice`", "Our n_s", "A_s, relative", "r, relative", "n_s", "N_pivot"]
    text = table(header, [[name, *_differences(groups)] for name, groups in _cases()])
    print(text)
    (RESULTS / "legacy-potentials.md").write_text(text)


if __name__ == "__main__":
    main()
