"""The models that one input file stands for."""

from mmc.errors import Rejected
from mmc.legacy import _uphill
from mmc.legacy._namelist import Namelist
from mmc.legacy._options import Options, wavenumbers
from mmc.legacy._translate import lightest, translate
from mmc.model import Model
from mmc.solution import Solution


class Universes:
    """Draws and solves them, with the original's cut on N_pivot."""

    def __init__(self, file: Namelist, seed: int, tolerance: float | None) -> None:
        translation = translate(file)
        keys = translation.keys
        self._keys = keys
        self._seed = seed
        self._lightest_varies = translation.lightest_varies
        self._pivot = keys["pivot"]
        self._model = Model(keys, tolerance=tolerance)
        self._drawn = set(self._model.drawn)
        self._instant = None
        if "reheating" not in keys:
            instant = keys.copy()
            instant.update(pivot={"k": self._pivot["k"]}, reheating="multimodecode")
            priors = {k: v for k, v in instant.pop("priors", {}).items() if k != "N_pivot"}
            self._instant = Model(instant | ({"priors": priors} if priors else {}))
        self.fields: int = keys["fields"]
        self.separable = "dN_A_s" in self._model.observables
        self.is_random = bool(self._drawn)

    def move_start(self, options: Options) -> list[str]:
        """Moves a given start of one field uphill if it is too short, and gives the notice."""
        if options.samples is not None or self.fields > 1:
            return []
        start = _uphill.moved_start(self.draw(0), self._keys, min(self.wavenumbers(options)))
        if start is None:
            return []
        for model in filter(None, (self._model, self._instant)):
            model.set(phi0_1=start)
        return [_uphill.notice(start)]

    def draw(self, index: int) -> Model:
        """The model of this sample."""
        return self._draw(self._model, index)

    def solve(self, model: Model, index: int) -> Solution:
        """Rejects an N_pivot above that of instant reheating, as the original does."""
        solution = model.solve()
        if self._instant is not None:
            try:
                limit = self._draw(self._instant, index).solve()["N_pivot"]
            except Rejected:
                return solution  # the limit is beyond the start of the run
            if solution["N_pivot"] > limit:
                raise Rejected(
                    f"N_pivot = {solution['N_pivot']:.4g} is above the {limit:.4g} of instant "
                    "reheating, so inflation ends too late",
                    "bad_reheating",
                )
        return solution

    def drawn_start(self, model: Model) -> list[float]:
        """The fields that were drawn, or zeros, and then zeros for the velocities."""
        names = [f"phi0_{i}" for i in range(1, self.fields + 1)]
        return [model.get(n) if n in self._drawn else 0.0 for n in names] + [0.0] * self.fields

    def wavenumbers(self, options: Options) -> list[float]:
        """Every k at which the original solves, in its order."""
        return wavenumbers(self._pivot, options)

    def _draw(self, parent: Model, index: int) -> Model:
        if not parent.drawn:
            return parent
        if self._lightest_varies:
            # A second draw repeats the masses, and its start sees the right potential.
            first, parent = parent.draw(self._seed, index), parent.copy()
            prefix = "m2" if "m2_1" in self._drawn else "v1"
            masses = [first.get(f"{prefix}_{i}") for i in range(1, self.fields + 1)]
            parent.set(**{f"lightest_{i}": x for i, x in enumerate(lightest(masses), 1)})
        return parent.draw(self._seed, index)
