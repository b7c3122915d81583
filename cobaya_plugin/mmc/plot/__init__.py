"""Figures for papers. Each function returns a Matplotlib figure, for `save` to write."""

from mmc.plot._bispectrum import bispectrum
from mmc.plot._ensemble import histograms, ns_r
from mmc.plot._histories import mode_history, trajectory
from mmc.plot._reheating import reheating
from mmc.plot._small_scales import small_scales
from mmc.plot._spectra import spectra
from mmc.plot._style import save
from mmc.plot._track import track

__all__ = [
    "bispectrum",
    "histograms",
    "mode_history",
    "ns_r",
    "reheating",
    "save",
    "small_scales",
    "spectra",
    "track",
    "trajectory",
]
