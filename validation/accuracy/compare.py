"""Holds libmmc's results for one case to the tolerance."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

import mmc
from validation.accuracy.callback import with_callback
from validation.accuracy.cases import Case
from validation.forward.compiled import Array

MAIN = ("P_R", "P_h")
_INDICES = ("n_s", "alpha_s", "n_t")
_OTHER_FACTOR = 10
# The part of the allowance by which the forward solver's two efforts may differ. It is small,
# because they share much of their rounding error.
_RESOLVED = 0.03
_DENSE_POINTS = 150
_TIGHTEST = 1e-9
# Dense tables cost most of the time, so they are checked at some tolerances only.
_TABULATED = {1e-3: MAIN, 1e-5: (*MAIN, "P_S"), 1e-7: MAIN}
# A correlation can pass through zero, so below this part of its largest possible size its error is
# taken against that floor.
_CORRELATION_FLOOR = 1e-3
_CORRELATES = {"P_RS": "P_S", "P_cross": "P_S", "P_R_cdm": "P_cdm"}
_LEAKY = (*_CORRELATES, "P_S", "P_nad", "P_ent", "P_cdm")
_NOISY = 1e-3  # a relative difference between the efforts that their steps cannot explain


@dataclass(frozen=True)
class Check:
    """One result's worst error, as a multiple of what is allowed, and where it is."""

    result: str
    excess: float
    where: str
    compared: int
    skipped: int  # upper bounds, and values that the forward solver cannot resolve


@dataclass
class Verdict:
    """Everything found for one case at one tolerance."""

    case: Case
    tolerance: float
    checks: list[Check] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)
    seconds: float = 0.0

    @property
    def misses(self) -> list[Check]:
        """The results that are silently wrong. NaN is one."""
        return [check for check in self.checks if not check.excess <= 1]


def judge(case: Case, tolerance: float, tables: bool = True, callback: bool = False) -> Verdict:
    """Compares every result that the forward solver has, and then dense tables."""
    verdict, start = Verdict(case, tolerance), time.process_time()
    try:
        solution = (with_callback if callback else mmc.Model)(
            case.typed, tolerance=tolerance
        ).solve()
    except mmc.Error as error:
        verdict.refusals.append(f"solve: {error.reason}: {error}")
        return verdict
    tabulated = _TABULATED.get(tolerance, ()) if tables else ()
    tighter = _tighter(case, tolerance) if tabulated else None
    for name in case.truth:
        try:
            verdict.checks.extend(_against_forward(case, solution, name, tolerance))
            if name in tabulated:
                verdict.checks.append(_dense_table(case, solution, tighter, name, tolerance))
        except mmc.Error as error:
            verdict.refusals.append(f"{name}: {error.reason}: {error}")
    verdict.seconds = time.process_time() - start
    return verdict


def _allowance(name: str, tolerance: float) -> float:
    return tolerance * (1 if name in MAIN else _OTHER_FACTOR)


def _scale(case: Case, name: str) -> Array:
    """What an error is relative to."""
    size: Array = np.abs(case.truth[name])
    if name in _INDICES:
        return np.maximum(size, 1)
    if name == "N_total":
        return np.ones(1)
    if name == "cos_delta":
        return np.maximum(size, _CORRELATION_FLOOR)
    if name in _CORRELATES:
        largest: Array = np.sqrt(case.truth["P_R"]) * np.sqrt(case.truth[_CORRELATES[name]])
        return np.maximum(size, _CORRELATION_FLOOR * largest)
    return size


def _leak(case: Case, name: str) -> Array:
    """The forward solver's error from rounding, which mixes some of R into isocurvature.

    Its two efforts can round alike by chance, so the worst leak that any k shows counts at all k.
    """
    power = 1 if name in _CORRELATES else 0.5  # that makes the value linear in S
    truth, rougher = (np.abs(results[name]) ** power for results in (case.truth, case.rougher))
    curvature, change = np.power(case.truth["P_R"], power), np.abs(truth - rougher)
    leak = curvature * np.max(change / curvature, where=change > _NOISY * truth, initial=0)
    error: Array = (truth + leak) ** (1 / power) - truth ** (1 / power)
    return error


def _resolved(case: Case, name: str, tolerance: float) -> NDArray[np.bool_]:
    """Where the forward solver's two efforts agree."""
    change = np.abs(np.subtract(case.truth[name], case.rougher[name]))
    if name in _LEAKY:
        change += _leak(case, name)
    agree: NDArray[np.bool_] = change < _RESOLVED * _allowance(name, tolerance) * _scale(case, name)
    if name == "cos_delta":
        agree &= _resolved(case, "P_S", tolerance) & _resolved(case, "P_RS", tolerance)
    return agree


def _against_forward(
    case: Case, solution: mmc.Solution, name: str, tolerance: float
) -> Iterator[Check]:
    if name == "P_cross" and "metric" in case.model:
        return  # it depends on the basis, which the paper fixes only for flat fields
    truth, allowed = np.array(case.truth[name]), _allowance(name, tolerance) * _scale(case, name)
    resolved = _resolved(case, name, tolerance)
    if name in (*_INDICES, "N_total"):
        value = np.array([solution[name]])
        yield _worst(name, np.array([0.002]), value, truth, allowed, resolved)
        return
    value, bound = solution.spectrum(name, case.k), np.asarray(solution.is_bound(name, case.k))
    yield _worst(name, case.k, value, truth, allowed, resolved & ~bound)
    if np.any(resolved & bound):
        covered = np.minimum(np.abs(value), np.abs(truth))
        yield _worst(f"bound on {name}", case.k, covered, np.abs(truth), allowed, resolved & bound)


def _tighter(case: Case, tolerance: float) -> mmc.Solution | None:
    try:
        return mmc.Model(case.typed, tolerance=max(tolerance / 30, _TIGHTEST)).solve()
    except mmc.SolverError:
        return None


def _dense_table(
    case: Case, solution: mmc.Solution, tighter: mmc.Solution | None, name: str, tolerance: float
) -> Check:
    """Against `spectrum`, since the forward solver is too slow for so many k."""
    ln_k = np.random.default_rng(case.seed).uniform(size=_DENSE_POINTS)
    k = np.concatenate([1e-4 * 1e5 ** ln_k[50:], 10 * (case.k[-1] / 10) ** ln_k[:50]])
    source = tighter or solution
    try:
        truth = source.spectrum(name, k)
    except mmc.SolverError:
        source, truth = solution, solution.spectrum(name, k)
    usable = ~(np.asarray(source.is_bound(name, k)) | np.asarray(solution.is_bound(name, k)))
    allowed = _allowance(name, tolerance) * truth
    return _worst(f"table of {name}", k, solution.table(name, k), truth, allowed, usable)


def _worst(
    name: str, k: Array, got: Array, truth: Array, allowed: Array, usable: NDArray[np.bool_]
) -> Check:
    excess = np.divide(np.abs(got - truth), allowed, out=np.zeros(len(k)), where=usable)
    i, compared = int(np.argmax(excess)), int(np.sum(usable))
    where = f"k = {k[i]:.10g}: {got[i]:.10g}, not {truth[i]:.10g}"
    return Check(name, float(excess[i]), where, compared, len(k) - compared)
