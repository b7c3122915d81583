"""Runs each of MultiModeCode's potentials through both codes, and tabulates the differences."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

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
    6: ([[-2.2, -2.25], [-13.5, -13.6]], [13, 11]),
    7: ([[1e-10, 0], [0.008, 0.009]], [1, 2]),
    8: ([[6e-3, 15, 12, 20]], [4, 8]),
    9: ([[2e-11, 6e-11], [1e-13, 1e-13]], [12, 12]),
    11: ([_MASSES, [-12.5, -12.5]], [12, 12]),
    12: ([_MASSES, [-11.5, 0]], [12, 12]),
    14: ([_MASSES, [10.9, 9], [1e-3, 1e-3], [0.05, 0.05]], [12, 12]),
    16: ([[1e-12, 3e-12], [3, 0]], [15, 15]),
}
# A period of 1 is too steep for slow roll without a large constant, which the diagonal of B gives.
# Inflation then ends only by distance, and it takes six axions to travel that far.
_AXIONS = ([[1e-13] * 6, *(1e-15 + 2e-11 * np.eye(6)).tolist()], [0.45, 0.46, 0.47] * 2)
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
    groups = namelists(17, *_AXIONS)
    groups["init"]["slowroll_infl_end"] = False
    yield "17, six fields", groups
    for choice, vparams in _ONE_FIELD.items():
        yield f"{choice}, one field", namelists(choice, vparams, [1])
    groups = namelists(1, *_TWO_FIELDS[1])
    groups["init"]["instreheat"] = True
    yield "1, two fields, `instreheat`", groups


def _value(printed: str, label: str) -> float | None:
    found = re.findall(rf"^ *{re.escape(label)} = *(\S+)", printed, re.MULTILINE)
    return float(found[-1]) if found else None


def _first_gradient(folder: Path) -> NDArray[np.float64]:
    start = pd.read_csv(folder / "out_trajectory.csv", nrows=1)
    return np.array(start.filter(like="dV"), dtype=float)


def _differences(groups: Groups) -> list[str]:
    groups["print_out"]["out_opt"]["save_traj"] = True
    with run_both(groups) as ((their_folder, theirs), (our_folder, ours)):
        slope = np.abs(_first_gradient(their_folder) / _first_gradient(our_folder) - 1).max()
        cells = [f"{_value(ours, 'n_s'):.4f}", f"{slope:.0e}"]
        if groups["init"]["num_inflaton"] == 1:
            cells[-1] = ""  # each code picks its own start
        for label in (*_RELATIVE, *_ABSOLUTE):
            old, new = _value(theirs, label), _value(ours, label)
            if old is None or new is None:
                cells.append("none")
            else:
                cells.append(f"{old / new - 1 if label in _RELATIVE else old - new:.1e}")
        return cells


def main() -> None:
    """Writes the manual's table."""
    header = ["`potential_choice`", "Our n_s", "V′, relative", "A_s, relative", "r, relative"]
    header += ["n_s", "N_pivot"]
    text = table(header, [[name, *_differences(groups)] for name, groups in _cases()])
    print(text)
    (RESULTS / "legacy-potentials.md").write_text(text)


if __name__ == "__main__":
    main()
