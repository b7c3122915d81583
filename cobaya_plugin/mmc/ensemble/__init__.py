"""Ensembles of models drawn from their priors, streamed to CSV files."""

from mmc.ensemble._read import describe, read, to_getdist
from mmc.ensemble._sample import sample
from mmc.ensemble._summary import Summary

__all__ = ["Summary", "describe", "read", "sample", "to_getdist"]
