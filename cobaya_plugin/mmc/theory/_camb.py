"""Cobaya's CAMB component, with its switches set for the spectra of the inflation model."""

from collections.abc import Mapping
from typing import Any

from cobaya.log import LoggedError
from cobaya.theories.camb import camb

from mmc.theory._hosts import bb_l_max
from mmc.theory._record import keeping_the_chains_options


class CAMB(camb.CAMB):
    r"""
    CAMB cosmological Boltzmann code \cite{Lewis:1999bs,Howlett:2012mh}, with the scalar and tensor
    spectra of mmc.theory.Inflation.
    """

    @classmethod
    def get_modified_defaults(
        cls, defaults: dict[str, Any], input_options: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        """Keeps a chain's options in `post`."""
        return keeping_the_chains_options(defaults, input_options)

    def initialize(self) -> None:
        """Refuses to fall back on CAMB's own power law."""
        super().initialize()
        if not self.external_primordial_pk:
            raise LoggedError(self.log, "`external_primordial_pk` must be true: remove it.")
        # Cobaya's input generator writes this to have the power law's tensor tilt follow from r.
        if self.extra_args.get("nt", 0) is None:
            del self.extra_args["nt"]
        self._adds_tensors = False

    def use_tensors(self, wanted: bool) -> None:
        """Follows the inflation model's `tensors`, unless `extra_args` has `WantTensors`."""
        self._adds_tensors = wanted and "WantTensors" not in self.extra_args

    def must_provide(self, **requirements: Any) -> dict[str, Any]:
        """Adds the tensor modes to any CMB spectra."""
        needs: dict[str, Any] = super().must_provide(**requirements)
        if self._adds_tensors and self.extra_attrs["Want_CMB"]:
            self.extra_attrs["WantTensors"] = True
            needs["primordial_tensor_pk"] = {"lmax": self.extra_args.get("lmax")}
            given = {"AccurateBB", "Accuracy.AccurateBB"}.intersection(self.extra_args)
            if bb_l_max(self) and not given:
                self.extra_attrs["Accuracy.AccurateBB"] = True
        return needs
