"""Cobaya components: name them under `theory:` as `mmc.theory.Inflation` and so on."""

from mmc.theory._camb import CAMB
from mmc.theory._classy import Classy
from mmc.theory._inflation import Inflation
from mmc.theory._isocurvature import IsocurvatureCAMB

__all__ = ["CAMB", "Classy", "Inflation", "IsocurvatureCAMB"]
