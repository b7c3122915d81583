"""Random models with their forward solutions, cached on disk. libmmc has no say in them."""

import dataclasses
import hashlib
import json
import math
import os
from collections.abc import Iterable, Iterator

import numpy as np
import yaml

from validation.accuracy.draw import Draw, Keys, rounded
from validation.accuracy.families import FAMILIES
from validation.accuracy.kinked import KinkedModel
from validation.forward.compiled import Array, CompiledModel, UnsolvedError
from validation.forward.solver import CAREFUL, ROUGHER, Effort, ForwardSolution
from validation.paths import cache

_K_PIVOT = 0.002
_LEAD = 13  # e-folds before the pivot leaves, so that k = 1e-4 starts at k/aH > 1e4
_STENCIL = np.arange(-3, 4)
_SPACINGS = (0.04, 0.003)  # in ln k; the second is for spectra that ring at the pivot


@dataclasses.dataclass(frozen=True)
class Case:
    """`truth` and `rougher` are the results of the forward solver's two efforts, by name."""

    family: str
    seed: int
    model: Keys
    truth: dict[str, list[float]]
    rougher: dict[str, list[float]]

    @property
    def name(self) -> str:
        """As in step-12."""
        return f"{self.family}-{self.seed}"

    @property
    def k(self) -> Array:
        """Where the spectra are known, in 1/Mpc."""
        return np.array(self.model["output"]["k"])

    @property
    def typed(self) -> Keys:
        """The model as a paper writes it, where the forward solver needs another form."""
        keys = self.model | self.model.get("typed", {}) | {"typed": None, "kink": None}
        return {key: value for key, value in keys.items() if value is not None}

    def text(self) -> str:
        """A model file."""
        return yaml.safe_dump(self.typed, default_flow_style=None, sort_keys=False, width=100)


def cases(families: Iterable[str], seeds: Iterable[int]) -> Iterator[Case]:
    """Each family's model for each seed."""
    for seed in seeds:
        yield from (load(family, seed) for family in families)


def load(family: str, seed: int) -> Case:
    """One case, solved now unless the cache has it."""
    first = json.dumps(FAMILIES[family](Draw(family, seed)))
    path = cache() / f"{family}-{seed}-{hashlib.sha256(first.encode()).hexdigest()[:8]}.json"
    if not path.exists():
        partial = path.with_suffix(f".{os.getpid()}")
        partial.write_text(json.dumps(dataclasses.asdict(_solve(family, seed))))
        partial.rename(path)
    return Case(**json.loads(path.read_text()))


def _forward(model: Keys, effort: Effort) -> ForwardSolution:
    return ForwardSolution(model, effort, KinkedModel if "kink" in model else CompiledModel)


def _solve(family: str, seed: int) -> Case:
    """Draws until a model inflates for long enough and the forward solver can do its modes."""
    draw = Draw(family, seed)
    for _ in range(100):
        model = FAMILIES[family](draw)
        try:
            efolds = _forward(model, ROUGHER).efolds
            if efolds < 30 + _LEAD:
                continue
            pivot = min(55, math.floor(efolds - _LEAD))
            model["pivot"] = {"k": _K_PIVOT, "N": pivot}
            model.setdefault("output", {"k": _wavenumbers(draw, pivot)})
            return Case(family, seed, model, *_results(model))
        except UnsolvedError:
            continue
    raise UnsolvedError(f"no usable model in the family {family}")


def _wavenumbers(draw: Draw, pivot: int) -> list[float]:
    """Six in the CMB's range, and four that leave up to ten e-folds before the end."""
    late = [_K_PIVOT * math.exp(draw.uniform(8, pivot - 10)) for _ in range(4)]
    return sorted(map(rounded, [draw.log(1e-4, 10) for _ in range(6)] + late))


def _results(model: Keys) -> list[dict[str, list[float]]]:
    solutions = [_forward(model, effort) for effort in (CAREFUL, ROUGHER)]
    results = [
        {name: values.tolist() for name, values in solution.spectra(model["output"]["k"]).items()}
        | {"N_total": [solution.efolds]}
        for solution in solutions
    ]
    for spacing in _SPACINGS:
        results[0] |= _indices(solutions[0], spacing)
        results[1] |= _indices(solutions[1], 1.3 * spacing)
        if abs(results[0]["alpha_s"][0] - results[1]["alpha_s"][0]) < 1e-6:
            break
    return results


def _indices(solution: ForwardSolution, spacing: float) -> dict[str, list[float]]:
    spectra = solution.spectra(_K_PIVOT * np.exp(spacing * _STENCIL))

    def derivative(name: str, order: int) -> float:
        series = np.polynomial.polynomial.polyfit(_STENCIL, np.log(spectra[name]), 6)
        return float(series[order] * math.factorial(order) / spacing**order)

    return {
        "n_s": [1 + derivative("P_R", 1)],
        "alpha_s": [derivative("P_R", 2)],
        "n_t": [derivative("P_h", 1)],
    }
