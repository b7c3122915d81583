"""The keys of MultiModeCode's input, as checked values."""

import difflib
import math
import os
import re
from collections import defaultdict
from collections.abc import Iterable
from typing import NoReturn

import f90nml
import numpy as np
from numpy.typing import NDArray

from mmc.errors import InputError
from mmc.legacy._groups import Assignment, assignments, read_text

_MAX_VALUES = 2_000_000  # in one assignment: twice the couplings of 1000 axions
_GROUPS = {
    "init": "num_inflaton potential_choice vparam_rows slowroll_infl_end instreheat",
    "analytical": "use_deltaN_SR use_horiz_cross_approx evaluate_modes get_runningofrunning",
    "ic_sampling_nml": "ic_sampling numb_samples energy_scale save_iso_N N_iso_ref",
    "param_sampling_nml": "param_sampling use_first_priorval vp_prior_min vp_prior_max "
    "varying_N_pivot",
    "params": "N_pivot k_pivot dlnk phi_init0 dphi_init0 vparams",
    "priors": "phi0_priors_min phi0_priors_max dphi0_priors_min dphi0_priors_max "
    "N_pivot_prior_min N_pivot_prior_max",
    "full_pk": "calc_full_pk steps kmin kmax",
    "print_out": "out_opt%modpkoutput out_opt%output_reduced out_opt%output_badic "
    "out_opt%save_traj out_opt%fields_horiz out_opt%fields_end_infl out_opt%spectra out_opt%modes",
    "technical": "assert%use_assertions tech_opt%accuracy_setting tech_opt%use_dvode_integrator "
    "tech_opt%rk_accuracy_modes tech_opt%rk_accuracy_back tech_opt%dvode_rtol_back "
    "tech_opt%dvode_rtol_modes tech_opt%dvode_atol_back tech_opt%dvode_atol_modes_real "
    "tech_opt%dvode_atol_modes_imag",
}
_GROUP_OF = {key: group for group, keys in _GROUPS.items() for key in keys.split()}
_SPELLING = {key.lower(): key for key in _GROUP_OF}
_NUMBER = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][+-]?\d+|[+-]\d+)?"
_VALUE = re.compile(
    rf"(?:(\d{{1,9}})\*)?(?:{_NUMBER}|\.?(?:true|false|t|f)\.?)?", re.IGNORECASE | re.ASCII
)
_SUBSCRIPT = re.compile(r"(\d+)|(\d*):(\d*)(?::([1-9]\d*))?", re.ASCII)
_COMMA_HINT = "; decimals take a point, not a comma"


class Namelist:
    """Remembers which keys were asked for, so that the rest can be named in a notice."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.notices: list[str] = []
        self._given: dict[str, list[Assignment]] = defaultdict(list)
        self._asked: set[str] = set()
        seen: dict[tuple[str, str], Assignment] = {}
        for item in assignments(read_text(path)):
            key = _known_key(item)
            first = seen.setdefault((key, "".join((item.index or "").split())), item)
            if first.values.split() != item.values.split():
                _fail(item, f"it is given twice, first on line {first.line}; remove one")
            self._given[key].append(item)
        if not self._given:
            raise InputError(f"{path} holds no namelist, such as &init num_inflaton = 2 /")

    def given(self) -> list[str]:
        """The file's keys."""
        return list(self._given)

    def has(self, key: str) -> bool:
        """Whether the file gives this key."""
        return key in self._given

    def fail(self, key: str, problem: str) -> NoReturn:
        """Refuses a key's value, naming its line."""
        if self.has(key):
            _fail(self._given[key][0], problem)
        raise InputError(f"{key} in &{_GROUP_OF[key]}: {problem}")

    def flag(self, key: str, *, default: bool = False) -> bool:
        """A logical."""
        value = self._scalar(key, default)
        if not isinstance(value, bool):
            self.fail(key, "it must be .true. or .false.")
        return value

    def number(self, key: str, default: float | None = None) -> float:
        """A real, which is required unless it has a default."""
        value = self._scalar(key, default)
        if isinstance(value, bool):
            self.fail(key, "it must be a number")
        return float(value)

    def positive(self, key: str, default: float | None = None) -> float:
        """A real above zero."""
        if (value := self.number(key, default)) <= 0:
            self.fail(key, "it must be positive")
        return value

    def integer(self, key: str, low: int, high: int, default: int | None = None) -> int:
        """A whole number within limits, both included."""
        value = self.number(key, default)
        if not (value.is_integer() and low <= value <= high):
            self.fail(key, f"it must be a whole number from {low} to {high}")
        return int(value)

    def array(self, key: str, *shape: int) -> NDArray[np.float64]:
        """An array filled as Fortran would, with NaN where the file gives nothing."""
        self._asked.add(key)
        result = np.full(shape, np.nan, order="F")
        flat = result.reshape(-1, order="F")
        places = np.arange(flat.size).reshape(shape, order="F")
        for item in self._given.get(key, []):
            values, targets = _values(item), _targets(item, places)
            if any(isinstance(value, bool) for value in values):
                _fail(item, "it must hold numbers")
            if len(values) > len(targets):
                hint = _COMMA_HINT if re.search(r"\d,\d", item.values) else "; see num_inflaton"
                _fail(item, f"it has {len(values)} values, with room for {len(targets)}{hint}")
            for target, value in zip(targets, values, strict=False):
                if value is not None:
                    flat[target] = value
        return result

    def unasked(self) -> dict[str, str]:
        """The keys that nothing has asked for, with their groups."""
        return {key: _GROUP_OF[key] for key in self._given if key not in self._asked}

    def _scalar(self, key: str, default: float | None) -> float:
        first_time = key not in self._asked
        self._asked.add(key)
        for item in self._given.get(key, []):
            values = _values(item)
            if item.index is not None or len(values) > 1:
                _fail(item, "it takes one value" + (_COMMA_HINT if "," in item.values else ""))
            if values and values[0] is not None:
                return values[0]
        if default is None:
            self.fail(key, "it is needed, and has no value")
        if default and first_time:  # the original would take zero or false
            self.notices.append(f"{key} is not given, and is taken as {str(default).lower()}")
        return default


def _fail(item: Assignment, problem: str) -> NoReturn:
    index = "" if item.index is None else f"({item.index})"
    raise InputError(f"line {item.line}: {_SPELLING.get(item.key, item.key)}{index}: {problem}")


def _nearest(word: str, known: Iterable[str]) -> str:
    near = difflib.get_close_matches(word, list(known), n=1)
    return f"; did you mean '{_SPELLING.get(near[0], near[0])}'?" if near else ""


def _known_key(item: Assignment) -> str:
    if item.group not in _GROUPS:
        _fail(item, f"MultiModeCode has no group &{item.group}{_nearest(item.group, _GROUPS)}")
    if item.key not in _SPELLING:
        _fail(item, f"MultiModeCode 2.0.0 has no such key{_nearest(item.key, _SPELLING)}")
    key = _SPELLING[item.key]
    if _GROUP_OF[key] != item.group:
        _fail(item, f"it belongs in &{_GROUP_OF[key]}, not in &{item.group}")
    return key


def _values(item: Assignment) -> list[float | None]:
    """The right-hand side, with None for each value that is skipped, as in `1, , 3`."""
    _check_words(item)
    if "." not in item.values and re.search(r"\d,\d\S* +[+\-\d]|\d,? +[+-]?\d+,\d", item.values):
        _fail(item, "it mixes commas and spaces between digits" + _COMMA_HINT)
    parsed = f90nml.reads(f"&group key = {' '.join(item.values.split())} /")["group"]["key"]
    values = parsed if isinstance(parsed, list) else [parsed]
    while values and values[-1] is None:
        values.pop()
    for value in values:
        if isinstance(value, str) or not abs(value or 0) < math.ldexp(1, 1023):
            _fail(item, f"'{str(value)[:40]}' is not a finite number")
    return values


def _check_words(item: Assignment) -> None:
    count = 0
    for word in item.values.replace(",", " ").split():
        if len(word) > 100 or not (match := _VALUE.fullmatch(word)):
            _fail(item, f"cannot read '{word[:40]}' as a number or a logical")
        count += int(match[1] or 1)
    if count > _MAX_VALUES:
        _fail(item, f"it has {count} values, and the limit is {_MAX_VALUES}")


def _targets(item: Assignment, places: NDArray[np.int_]) -> list[int]:
    """The flat positions that an assignment fills, in order."""
    if item.index is None:
        return list(range(places.size))
    parts = "".join(item.index.split()).split(",")
    if len(parts) != places.ndim:
        _fail(item, f"it takes {places.ndim} subscript{'s' * (places.ndim > 1)}")
    slices = [_slice(item, part, size) for part, size in zip(parts, places.shape, strict=True)]
    chosen: list[int] = places[tuple(slices)].ravel(order="F").tolist()
    if places.ndim == 1 and ":" not in item.index:
        return list(range(chosen[0], places.size))  # gfortran goes on from a single element
    return chosen


def _slice(item: Assignment, subscript: str, size: int) -> slice:
    if not (match := _SUBSCRIPT.fullmatch(subscript)):
        _fail(item, f"cannot read the subscript '{subscript}'")
    first, last = int(match[1] or match[2] or 1), int(match[1] or match[3] or size)
    if not 1 <= first <= last <= size:
        _fail(item, f"'{subscript}' is outside 1 to {size}; see num_inflaton and vparam_rows")
    return slice(first - 1, last, int(match[4] or 1))
