"""The numbers in the paper's text, each beside libmmc's."""

from dataclasses import dataclass

import numpy as np

from validation.paper.models import N_PIVOT, PaperModels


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
    """Each range is what the paper's wording or its digits allow."""
    end = models.two["N_total"]
    path = models.two.trajectory(np.linspace(end - N_PIVOT, end, 5501))
    diagonal = np.argmax(np.abs(path["dphi_1_dN"]) > np.abs(path["dphi_2_dN"]))
    turn = path["N"][diagonal] - (end - N_PIVOT)
    steps = np.abs(models.pivot_fields() / models.step_keys["parameters"]["phi_step"] - 1).max()
    k = np.geomspace(1e-4, 1, 200)
    ratio = models.step.spectrum("P_S", k) / models.step.spectrum("P_ent", k)
    tensor = np.abs(models.step.spectrum("P_h", k) / models.smooth.spectrum("P_h", k) - 1).max()
    return [
        Claim("Two fields: e-folds from the pivot to the turn", "about 25", turn, 15, 27),
        Claim("Steps: largest relative difference in position", "five digits", steps, 0, 1e-3),
        Claim("Steps: least P_S / P_ent", "roughly 65", ratio.min(), 58, 72),
        Claim("Steps: greatest P_S / P_ent", "roughly 65", ratio.max(), 58, 72),
        Claim("Steps: largest relative change in P_h", "almost none", tensor, 0, 0.01),
    ]
