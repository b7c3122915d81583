"""The numbers in the paper's text, each beside libmmc's."""

from dataclasses import dataclass
from decimal import Context, Decimal

import numpy as np

from validation.paper.models import N_PIVOT, ROUNDING, PaperModels

# Its appendix B cuts each position to two digits, and misprints the ninth as 5.6.
_STEPS = ("8.8", "7.3", "6.0", "4.8", "3.6", "2.6", "1.7", "1.0", "0.56", "0.16")


@dataclass(frozen=True)
class Claim:
    """The paper's number is borne out if ours is between `low` and `high`."""

    quantity: str
    printed: str
    found: float
    low: float
    high: float

    @property
    def holds(self) -> bool:
        """Whether ours is in the range."""
        return self.low <= self.found <= self.high


def claims(models: PaperModels) -> list[Claim]:
    """Each range is what the digits allow, or a tenth either way of a rough number."""
    return _two_fields(models) + _steps(models)


def _two_fields(models: PaperModels) -> list[Claim]:
    end = models.two["N_total"]
    path = models.two.trajectory(np.linspace(end - N_PIVOT, end, 5501))
    diagonal = np.argmax(np.abs(path["dphi_1_dN"]) > np.abs(path["dphi_2_dN"]))
    turn = path["N"][diagonal] - (end - N_PIVOT)
    history = models.pivot_history()
    floor = ROUNDING * history["P_pressure_ad"]
    lost = history["N"][history["P_nad"] > floor][-1]
    gap = np.log10(floor[-1] / history["P_nad"][-1] * history["P_ent"][-1] / history["P_S"][-1])
    return [
        Claim("Two fields: e-folds from the pivot to the turn", "about 25", turn, 22.5, 27.5),
        Claim("Two fields: e-folds until P_nad is under the floor", "about 30", lost, 27, 33),
        # The paper's P_ent is noise, anywhere under the floor.
        Claim("Two fields: decades from P_S up to P_ent's floor", "27 or more", gap, 27, np.inf),
    ]


def _steps(models: PaperModels) -> list[Claim]:
    fields = models.pivot_fields()
    positions = [
        Claim(f"Position of step {i + 1}", printed, field, float(printed), _next_digit(printed))
        for i, (printed, field) in enumerate(zip(_STEPS, fields, strict=True))
    ]
    shipped = np.abs(fields / models.step_keys["parameters"]["phi_step"] - 1).max()
    k = np.geomspace(1e-4, 1, 200)
    ratio = models.step.spectrum("P_S", k) / models.step.spectrum("P_ent", k)
    tensor = np.abs(models.step.spectrum("P_h", k) / models.smooth.spectrum("P_h", k) - 1).max()
    return [
        *positions,
        Claim("Largest relative difference from MultiModeCode's positions", "", shipped, 0, 1e-4),
        Claim("Steps: least P_S / P_ent", "roughly 65", ratio.min(), 58.5, 71.5),
        Claim("Steps: greatest P_S / P_ent", "roughly 65", ratio.max(), 58.5, 71.5),
        Claim("Steps: largest relative change in P_h", "almost none", tensor, 0, 0.01),
    ]


def _next_digit(printed: str) -> float:
    return float(Decimal(printed).next_plus(Context(prec=2)))
