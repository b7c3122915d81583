"""Cobaya's CLASS component, reading the spectra through CLASS's external_Pk."""

import math
import os
import shlex
import tempfile
import weakref
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from cobaya.log import LoggedError
from cobaya.theories.classy import classy

from mmc.class_table import write_class_table
from mmc.theory._class_needs import CLASS_POWER_LAW, EVERY_MULTIPOLE
from mmc.theory._record import keeping_the_chains_options

_OUR_SETTINGS = frozenset({"Pk_ini_type", "P_k_ini type", "command", "custom1"})
# CLASS copies each setting into a buffer of 1024 bytes, unchecked.
_LONGEST_COMMAND = 1000


class Classy(classy):
    r"""
    CLASS cosmological Boltzmann code \cite{Blas:2011rf}, with the scalar and tensor spectra of
    mmc.theory.Inflation.
    """

    @classmethod
    def get_modified_defaults(
        cls, defaults: dict[str, Any], input_options: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        """Keeps a chain's options in `post`."""
        return keeping_the_chains_options(defaults, input_options)

    def initialize(self) -> None:
        """Makes the file through which this process passes its spectra."""
        super().initialize()
        self.external_primordial_pk = True
        if self.extra_args.get("l_linstep") == 1:
            self.extra_args |= EVERY_MULTIPOLE | {"l_linstep": 2}
        handle, name = tempfile.mkstemp(prefix="mmc_", suffix=".dat")
        os.close(handle)
        self._table_path = Path(name)
        self._remove_table = weakref.finalize(self, self._table_path.unlink, missing_ok=True)
        self._tables_written = 0
        self._has_run = False
        self._modes = "s,t"
        # CLASS gives the command to a shell.
        self._command = f"cat {shlex.quote(name)}"
        if len(self._command.encode()) > _LONGEST_COMMAND:
            raise LoggedError(self.log, "The path %s is too long for CLASS: set TMPDIR.", name)

    @classmethod
    def get_path(cls, path: str) -> Any:
        """Where `cobaya-install` puts CLASS, which Cobaya derives from the name of the class."""
        return classy.get_path(path)

    def use_tensors(self, wanted: bool) -> None:
        """Follows the inflation model's `tensors`, unless `extra_args` has `modes`."""
        self._modes = "s,t" if wanted else "s"

    def initialize_with_provider(self, provider: Any) -> None:
        """Refuses CLASS's own power law, which it would ignore or fail on at every point."""
        super().initialize_with_provider(provider)
        given = {self.translate_param(name) for name in self.input_params}.union(self.extra_args)
        if unwanted := given & (CLASS_POWER_LAW | _OUR_SETTINGS | {"sigma8", "S8"}):
            raise LoggedError(
                self.log,
                "The primordial spectra come from the inflation model, so CLASS cannot take %s: "
                "remove that from `params` or `extra_args`.",
                ", ".join(sorted(unwanted)),
            )

    def must_provide(self, **requirements: Any) -> dict[str, Any]:
        """Asks for the spectra once anything needs perturbations."""
        super().must_provide(**requirements)
        if not self.extra_args["output"]:
            return {}
        if "l_max_scalars" in self.extra_args:
            self.extra_args.setdefault("modes", self._modes)
        if not self._has_tensors():
            return {"primordial_scalar_pk": None}
        # CLASS's finer Limber scheme does not work with tensors; Cobaya does the same for r.
        self.extra_args.setdefault("want_lcmb_full_limber", "no")
        return {"primordial_scalar_pk": None, "primordial_tensor_pk": None}

    def calculate(self, state: dict[str, Any], want_derived: bool = True, **values: float) -> Any:
        """Runs CLASS on the current spectra. Its set-up errors stop the run."""
        if self.extra_args["output"]:
            self._pass_spectra()
        self.set(values)
        try:
            self.classy.compute()
            outcome = super().calculate(state, want_derived, **values)
        except self.classy_module.CosmoSevereError as error:
            if self._has_run:  # then the point is at fault, not the settings
                raise
            raise LoggedError(self.log, "CLASS refuses its settings: %s", error) from error
        except self.classy_module.CosmoComputationError as error:
            # Cobaya would take a missing or short table for an unlikely point, silently.
            if "primordial" in str(error):
                raise LoggedError(self.log, "CLASS cannot use the spectra: %s", error) from error
            raise
        self._has_run = True
        return outcome

    def close(self, *_: Any) -> None:
        """Removes the table."""
        super().close()
        self._remove_table()

    def _has_tensors(self) -> bool:
        return "t" in self.extra_args.get("modes", "s")

    def _pass_spectra(self) -> None:
        scalar = self.provider.get_primordial_scalar_pk()
        tables = [scalar]
        if self._has_tensors():
            tables.append(self.provider.get_primordial_tensor_pk())
        points = len(scalar["Pk"])
        step = math.log(scalar["kmax"] / scalar["kmin"]) / (points - 1)
        # CLASS needs two rows below k_min_tau0/(conformal age), where the age is under 1e5 Mpc.
        # They hold P constant, as CAMB does, so that inflation need not have lasted longer.
        lowest = float(self.extra_args.get("k_min_tau0", 0.1)) / 1e5
        padding = 2 + max(math.ceil(math.log(scalar["kmin"] / lowest) / step), 0)
        k = scalar["kmin"] * np.exp(step * np.arange(-padding, points))
        columns = [np.pad(table["Pk"], (padding, 0), mode="edge") for table in tables]
        if "tail" in scalar:
            k = np.append(k, scalar["tail"][0])
            columns = [np.append(columns[i], table["tail"][1]) for i, table in enumerate(tables)]
        write_class_table(self._table_path, k, *columns)
        # classy returns its last results unless some setting changes: custom1 is that setting.
        self._tables_written += 1
        self.classy.set(
            Pk_ini_type="external_Pk", command=self._command, custom1=self._tables_written
        )
