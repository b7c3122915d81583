"""The Cobaya theory that solves the inflation model at each point."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from cobaya.log import LoggedError
from cobaya.theory import Theory
from numpy.typing import ArrayLike

import mmc
from mmc.theory._cobaya_internals import add_labels, evaluate_first
from mmc.theory._hosts import GENEROUS_K_MAX, Host, find_hosts
from mmc.theory._model_source import SetupError, load_model
from mmc.theory._names import Names, label_for
from mmc.theory._outcomes import Outcomes
from mmc.theory._tables import Array, Tables, aliasing_error, tabulate

_TABULATED = {
    "primordial_scalar_pk": ("P_R",),
    "primordial_tensor_pk": ("P_h",),
    "primordial_cdm_pk": ("P_cdm", "P_R_cdm"),
}
# Up to this many wavenumbers are cheaper to solve one by one than to tabulate.
_FEW_MODES = 32
# In P(k). The error in C_l is then above CAMB's own, about 1e-3.
_ALIASING_LIMIT = 3e-3


class Inflation(Theory):
    r"""
    Primordial spectra of multifield inflation from libmmc, which solves the mode equations of
    \cite{Price:2014xpa} without the slow-roll approximation.
    """

    model: Any
    model_text: str | None
    rename: Mapping[str, str] | None
    tensors: bool
    k_min: float
    k_max: float | None
    table_tolerance: float
    threads: int

    @classmethod
    def get_modified_defaults(
        cls, defaults: dict[str, Any], input_options: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        """Adds labels, and a model file's text, so that Cobaya will not resume an edited model."""
        options = input_options or {}
        add_labels(lambda name: label_for(name, options.get("rename")))
        source = options.get("model")
        if not isinstance(source, Mapping):
            with suppress(SetupError, mmc.Error):  # `initialize` reports these
                defaults["model_text"] = load_model(source, None).text
        return defaults

    def initialize(self) -> None:
        """Reads the model and checks the options."""
        with self._stopping_on_bad_setup():
            self._check_options()
            self._model = load_model(self.model, self.model_text, self.threads)
            self._names = Names(self._model, self.rename)
        self.outcomes = Outcomes()
        self._tabulated: list[str] = []
        self._declared: list[tuple[str, Array]] = []
        self._requested_k_max = float(self.k_max or 0)

    def get_version(self) -> str:
        """The release of libmmc."""
        return mmc.__version__

    def get_can_support_params(self) -> Iterable[str]:
        """Every settable number of the model."""
        return self._names.inputs

    def get_can_provide_params(self) -> Iterable[str]:
        """Every observable of the model."""
        return self._names.results

    def must_provide(self, **requirements: Any) -> None:
        """Gathers what the other components need, over several calls."""
        super().must_provide(**requirements)
        for product, options in requirements.items():
            if product == "primordial_spectrum":
                for name, k in (options or {}).items():
                    self._require(name)
                    if k is not None:
                        self._declared.append((name, np.asarray(k, dtype=float)))
            elif product in _TABULATED:
                for name in _TABULATED[product]:
                    self._require(name)
                    if name not in self._tabulated:
                        self._tabulated.append(name)
                k_max = (options or {}).get("kmax") or 0
                self._requested_k_max = max(self._requested_k_max, 2 * k_max)

    def initialize_with_provider(self, provider: Any) -> None:
        """Checks the whole set-up, now that every component knows what it must compute."""
        super().initialize_with_provider(provider)
        hosts = find_hosts(provider.model.theory)
        used = [*self.input_params, *self.output_params]
        with self._stopping_on_bad_setup():
            for host in hosts:
                self._check_host(host)
                self._names.refuse_clashes(used, host.parameter_names, host.name)
        hosts = [host for host in hosts if host.has_perturbations]
        needed = max((host.k_max for host in hosts), default=GENEROUS_K_MAX)
        self._k_max = max(needed, self._requested_k_max)
        self._unwarned_hosts = hosts
        # Sorting sets a whole list, m2, before its element m2_3.
        self._inputs = sorted(
            (own, name) for name, own in self._names.inputs.items() if name in self.input_params
        )
        self._required = set(self._names.results).intersection(provider.model.requires_derived)
        self._derived = sorted(self._required.union(self.output_params))
        if not evaluate_first(provider.model, self) and hosts:
            self.mpi_info("List this component first, so that rejected points cost nothing.")

    def calculate(self, state: dict[str, Any], want_derived: bool = True, **values: float) -> bool:
        """Solves one point. Returns False, for zero likelihood, if it is rejected or fails."""
        self.outcomes.points += 1
        try:
            solution = self._model.solve(**{own: values[name] for own, name in self._inputs})
            if self._tabulated:
                state["tables"] = tabulate(
                    solution, self._tabulated, self.k_min, self._k_max, self.table_tolerance
                )
                self._warn_of_aliasing(state["tables"])
            state["solution"] = solution
            state["spectra"] = {
                (name, k.tobytes()): _evaluate(solution, name, k) for name, k in self._declared
            }
            if want_derived:
                state["derived"] = {name: self._derive(solution, name) for name in self._derived}
        except mmc.Error as error:
            self._account_for(error, values)
            return False
        except Exception as error:  # Cobaya would take it for an unlikely point, silently
            raise LoggedError(self.log, "%r at %s", error, values) from error
        return True

    def get_primordial_scalar_pk(self) -> dict[str, Any]:
        """P_R as `{kmin, kmax, Pk}`, uniform in ln k."""
        tables: Tables = self.current_state["tables"]
        return tables.product("P_R") | {"effective_ns_for_nonlinear": tables.mean_tilt()}

    def get_primordial_tensor_pk(self) -> dict[str, Any]:
        """P_h as `{kmin, kmax, Pk}`, on the same grid."""
        tables: Tables = self.current_state["tables"]
        return tables.product("P_h")

    def get_primordial_cdm_pk(self) -> dict[str, Any]:
        """P_cdm as `{kmin, kmax, Pk}`, on the same grid, with P_R_cdm as `Pk_cross`."""
        tables: Tables = self.current_state["tables"]
        return tables.product("P_cdm") | {"Pk_cross": tables.spectra["P_R_cdm"]}

    def get_primordial_spectrum(self, name: str, k: ArrayLike) -> Array:
        """Any spectrum of the model at any k (1/Mpc)."""
        wavenumbers = np.asarray(k, dtype=float)
        state = self.current_state
        declared: Array | None = state["spectra"].get((name, wavenumbers.tobytes()))
        if declared is not None:
            return declared.reshape(wavenumbers.shape).copy()
        try:
            return _evaluate(state["solution"], name, wavenumbers)
        except mmc.Error as error:
            self._account_for(error, state["params"])
            raise  # Cobaya gives the calling likelihood zero

    def close(self, *_: Any) -> None:
        """Reports what became of this process's points."""
        if self.outcomes.points:
            report = self.log.warning if self.outcomes.failed else self.log.info
            report("%s", self.outcomes.summary())

    @contextmanager
    def _stopping_on_bad_setup(self) -> Iterator[None]:
        try:
            yield
        except (SetupError, mmc.Error) as error:
            raise LoggedError(self.log, "%s", error) from error

    def _check_options(self) -> None:
        limits = {"k_min": 0.1, "table_tolerance": 0.1} | ({"k_max": 1e30} if self.k_max else {})
        for option, limit in limits.items():
            value = getattr(self, option)
            if not (isinstance(value, int | float) and 0 < value < limit):
                raise SetupError(f"`{option}` must be a number in (0, {limit:g}), not {value!r}")

    def _require(self, spectrum: str) -> None:
        if spectrum not in self._model.spectra:
            raise LoggedError(
                self.log,
                "%s is required, but the model has only %s. P_cdm and P_R_cdm need the model key "
                "`cdm_isocurvature`.",
                spectrum,
                ", ".join(self._model.spectra),
            )

    def _check_host(self, host: Host) -> None:
        if not host.has_perturbations:
            return
        if not host.reads_our_spectra:
            raise SetupError(f"{host.name} would use its own power law: {host.to_connect}")
        if host.has_cmb and self.tensors and not host.has_tensors:
            raise SetupError(
                f"{host.name} would drop the tensor modes: {host.to_add_tensors}, "
                "or set `tensors: false` here if that is meant"
            )
        if host.has_tensors and not self.tensors:
            raise SetupError(f"`tensors` is false, but {host.name} is set to compute tensor modes")
        if host.has_tensors and host.has_rough_bb:
            self.mpi_warning(
                "Lensing BB is rough at low l: add `Accuracy.AccurateBB: true` to the "
                "`extra_args` of %s, as Cobaya does for a power law with r.",
                host.name,
            )
        if "P_cdm" in self._model.spectra and "P_cdm" not in self._tabulated:
            self.mpi_warning(
                "The model declares cdm_isocurvature, but %s computes the adiabatic mode only. "
                "List mmc.theory.IsocurvatureCAMB in its place.",
                host.name,
            )

    def _warn_of_aliasing(self, tables: Tables) -> None:
        for host in self._unwarned_hosts:
            if host.multipoles is None:
                continue
            if (error := aliasing_error(tables, host.multipoles)) > _ALIASING_LIMIT:
                self.log.warning(
                    "P(k) has features that fall between the multipoles that %s computes, so C_l "
                    "may be aliased by up to %.1f%%: %s.",
                    host.name,
                    100 * error,
                    host.to_sample_every_l,
                )
                self._unwarned_hosts = [
                    other for other in self._unwarned_hosts if other is not host
                ]

    def _derive(self, solution: mmc.Solution, name: str) -> float:
        """A value that is only written to the chain must not change the posterior by failing."""
        try:
            return solution[self._names.results[name]]
        except (mmc.Undefined, mmc.SolverError) as error:
            if name in self._required or (
                self.stop_at_error and isinstance(error, mmc.SolverError)
            ):
                raise type(error)(f"{name}: {error}", error.reason) from error
            label = f"{name} {error.reason}"
            if label not in self.outcomes.missing_derived:
                self.log.warning("Writing NaN for %s: %s", name, error)
            self.outcomes.missing_derived[label] += 1
            return math.nan

    def _account_for(self, error: mmc.Error, values: Mapping[str, float]) -> None:
        """Counts a rejection or a failure, and stops the run for a wrong request."""
        point = ", ".join(f"{name} = {values[name]}" for _, name in self._inputs)
        message = f"{error} (at {point})" if point else str(error)
        rejected = isinstance(error, mmc.Rejected)
        if not rejected and (self.stop_at_error or isinstance(error, mmc.InputError)):
            raise LoggedError(self.log, "%s", message) from error
        counts = self.outcomes.rejected if rejected else self.outcomes.failed
        if error.reason in counts:
            self.log.debug("Zero likelihood: %s", message)
        elif rejected:
            self.log.info("First point rejected for %s: %s", error.reason, message)
        else:
            self.log.warning("A numerical failure is given zero likelihood: %s", message)
        counts[error.reason] += 1


def _evaluate(solution: mmc.Solution, name: str, k: Array) -> Array:
    compute = solution.spectrum if k.size <= _FEW_MODES else solution.table
    return compute(name, k.ravel()).reshape(k.shape)
