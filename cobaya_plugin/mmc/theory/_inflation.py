"""The Cobaya theory that solves the inflation model at each point."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial, reduce
from itertools import islice
from typing import Any, ClassVar

from cobaya.log import LoggedError
from cobaya.theory import Theory
from numpy.typing import ArrayLike

import mmc
from mmc.theory import _checks as checks
from mmc.theory import _cobaya_internals as internals
from mmc.theory._hosts import GENEROUS_K_MAX, Host
from mmc.theory._model_source import SetupError
from mmc.theory._names import Names, label_for
from mmc.theory._outcomes import NoticeSearch, Outcomes, refusal
from mmc.theory._power_law import Fit, PowerLawOptions, fit_for, provided_names
from mmc.theory._readers import Readers, is_boltzmann_code
from mmc.theory._record import keeping_the_chains_options, model_of_run, model_record
from mmc.theory._requests import Request
from mmc.theory._tables import Array, Reach, TablePlan, Tables

_TABULATED = {
    "primordial_scalar_pk": ("P_R",),
    "primordial_tensor_pk": ("P_h",),
    "primordial_cdm_pk": ("P_cdm", "P_R_cdm"),
}
# The hosts' sampling suits this many usable starting points, out of at most five times as many.
_SURVEYED_POINTS = 8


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
    # These have no defaults in the YAML file: a new one would keep older runs from resuming.
    model_numbers: Mapping[str, float] | None
    power_law: Mapping[str, float] | None

    _at_resume_prefer_new: ClassVar[list[str]] = [*Theory._at_resume_prefer_new, "model"]

    @classmethod
    def get_modified_defaults(
        cls, defaults: dict[str, Any], input_options: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        """Adds labels, and the model's text, so that Cobaya will not resume another model."""
        options = {} if input_options is None else input_options
        rename = options.get("rename") or (internals.post_processed_options(options) or {}).get(
            "rename"
        )
        internals.add_labels(lambda name: label_for(name, rename))
        return keeping_the_chains_options(defaults, options) | model_record(options)

    def initialize(self) -> None:
        """Reads the model and checks the options."""
        self._said: set[str] = set()
        with self._stopping_on_bad_setup():
            self._check_options()
            self._power_law = PowerLawOptions.read(getattr(self, "power_law", None))
            numbers = getattr(self, "model_numbers", None)
            self._model = model_of_run(
                self.model, self.model_text, numbers, self.threads, self._advise
            )
            self._names = Names(self._model, self.rename)
        self.outcomes = Outcomes()
        self._notices = NoticeSearch()
        self._readers: Readers | None = None
        self._tabulated: list[str] = []
        self._declared: list[Request] = []
        self._requested_k_max = float(self.k_max or 0)
        internals.call_after_post(self.close)

    def get_version(self) -> str:
        """The release of libmmc."""
        return mmc.__version__

    def get_requirements(self) -> Any:
        """Connects the other components: Cobaya first calls this when they have all been made."""
        if self._readers is None and (cobaya_model := internals.model_being_built()):
            self._readers = Readers(cobaya_model, self, self._names.results.__contains__)
            self._offer_names(cobaya_model)
            self._readers.connect(self.tensors)
        return super().get_requirements()

    def get_can_support_params(self) -> Iterable[str]:
        """Every settable number of the model."""
        return self._names.inputs

    def get_can_provide_params(self) -> Iterable[str]:
        """Every observable of the model, and those at other k that the run names."""
        return self._names.results

    def initialize_with_params(self) -> None:
        """Refuses leftovers of a power law, ahead of Cobaya's less helpful message."""
        if self._readers is None:
            return
        with self._stopping_on_bad_setup():
            readers = self._readers.power_law_readers()
            checks.refuse_power_law_inputs(internals.model_being_built(), self._names, readers)
        # Cobaya refuses a component without inputs, as camb is until it is asked for something.
        for theory in filter(is_boltzmann_code, self._readers.theories):
            if hasattr(theory, "camb") and not theory.input_params:
                theory.input_params = [name for name in self.params if name in self.input_params]

    def must_provide(self, **requirements: Any) -> None:
        """Gathers what the other components need, over several calls."""
        super().must_provide(**requirements)
        for product, options in requirements.items():
            if product in ("primordial_spectrum", "primordial_bispectrum"):
                for name, k in (options or {}).items():
                    self._declare(product, name, k)
            elif product in _TABULATED:
                for name in _TABULATED[product]:
                    self._require(name)
                    if name not in self._tabulated:
                        self._tabulated.append(name)
                k_max = (options or {}).get("kmax") or 0
                self._requested_k_max = max(self._requested_k_max, 1.15 * k_max)

    def initialize_with_provider(self, provider: Any) -> None:
        """Checks the whole set-up, now that every component knows what it must compute."""
        super().initialize_with_provider(provider)
        cobaya_model = provider.model
        readers = self._connected_readers
        readers.describe_hosts()
        hosts = [host for host in readers.hosts if host.has_perturbations]
        with self._stopping_on_bad_setup():
            for host in hosts:
                checks.refuse_unconnected(host, self.tensors)
            for host in readers.hosts:
                used = set(self.input_params).union(self.output_params)
                self._names.refuse_clashes(used, host.parameter_names, host.name)
        for advice in self._advice(cobaya_model, hosts):
            self._advise(advice)
        # Sorting sets a whole list, m2, before its element m2_3.
        self._inputs = sorted(
            (own, name) for name, own in self._names.inputs.items() if name in self.input_params
        )
        self._required = set(self._names.results).intersection(cobaya_model.requires_derived)
        self._derived = sorted(self._required.union(self.output_params))
        self._wants_fit = "primordial_power_law" in provider.requirement_providers
        self._plan = self._plan_tables(cobaya_model, hosts)
        readers.adapt_sampling(lambda: list(islice(self._survey(cobaya_model), _SURVEYED_POINTS)))
        for host in hosts:
            internals.on_refusal(host.component, partial(self._count_refusal, host.name))
        if not internals.evaluate_first(cobaya_model, self) and hosts:
            self.mpi_info("List this component first, so that rejected points cost nothing.")

    def calculate(self, state: dict[str, Any], want_derived: bool = True, **values: float) -> bool:
        """Solves one point. Returns False, for zero likelihood, if it is rejected or fails."""
        self.outcomes.points += 1
        try:
            state["solution"] = solution = self._solve(values)
            if self._wants_fit:
                emulators = self._connected_readers.emulators
                state["power_law"] = fit_for(emulators, solution, self._power_law)
            if self._tabulated:
                state["tables"] = self._plan.tabulate(solution)
                for complaint in self._connected_readers.aliasing(state["tables"]):
                    self.log.warning("%s", self._at(complaint, values))
            state["declared"] = {each.key: each.evaluate(solution) for each in self._declared}
            if want_derived:
                state["derived"] = {name: self._derive(state, name) for name in self._derived}
            for name, notice in self._notices.new_notices(solution).items():
                self.log.warning("Notice %s: %s", name, self._at(notice, values))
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

    def get_primordial_power_law(self) -> dict[str, float]:
        """The columns of `Solution.power_law_fit`, for the option `power_law`."""
        fit: Fit = self.current_state["power_law"]
        return dict(fit)

    def get_primordial_spectrum(self, name: str, k: ArrayLike) -> Array:
        """Any spectrum of the model at any k (1/Mpc)."""
        return self._answer(Request.of(name, k))

    def get_primordial_bispectrum(
        self, name: str, k1: ArrayLike, k2: ArrayLike, k3: ArrayLike
    ) -> Array:
        """`B`, `shape` or `f_NL` on triangles with these sides (1/Mpc), which broadcast."""
        return self._answer(Request.of(name, k1, k2, k3))

    def close(self, *_: Any) -> None:
        """Reports what became of this process's points."""
        if self.outcomes.points:
            report = self.log.warning if self.outcomes.failed else self.log.info
            report("%s", self.outcomes.summary())

    @property
    def _connected_readers(self) -> Readers:
        if self._readers is None:
            raise LoggedError(self.log, "Make this component with Cobaya's `get_model` or `run`.")
        return self._readers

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

    def _declare(self, product: str, name: str, k: Any) -> None:
        is_spectrum = product == "primordial_spectrum"
        if is_spectrum:
            self._require(name)
        if k is not None:
            if not is_spectrum and len(k) != 3:
                raise LoggedError(self.log, "%s takes {%s: (k1, k2, k3)}.", product, name)
            self._declared.append(Request.of(name, k) if is_spectrum else Request.of(name, *k))

    def _offer_names(self, cobaya_model: Any) -> None:
        """Offers results at other k, and under CAMB's names, where no other theory has them."""
        readers = self._connected_readers
        others = [component for component in cobaya_model.components if component is not self]
        wanted = set(cobaya_model.output_params).union(*map(internals.required_names, others))
        taken = set(cobaya_model.input_params).union(*map(provided_names, others))
        self._names.offer(wanted, taken)
        # The chain records what an emulator was given, unless the name is the model's own.
        self._fitted = {
            name: emulator
            for emulator in readers.emulators
            for name in emulator.names - {*self._model.observables, *cobaya_model.input_params}
            if name not in (self.rename or {}).values()
        }
        self._names.results.update({name: name for name in self._fitted})

    def _advice(self, cobaya_model: Any, hosts: list[Host]) -> Iterator[str]:
        drops_isocurvature = "P_cdm" in self._model.spectra and "P_cdm" not in self._tabulated
        for host in hosts:
            yield from checks.host_advice(host, drops_isocurvature)
        yield from self._connected_readers.advice(self.tensors, drops_isocurvature)
        yield from checks.pivot_advice(self._model)
        if self._tabulated or self._connected_readers.emulators:
            yield from checks.curvature_advice(cobaya_model)

    def _advise(self, advice: str) -> None:
        if advice not in self._said:
            self._said.add(advice)
            self.mpi_warning("%s", advice)

    def _plan_tables(self, cobaya_model: Any, hosts: list[Host]) -> TablePlan:
        k_max = self._requested_k_max
        others = (each for each in cobaya_model.components if not is_boltzmann_code(each))
        if not hosts or any(_TABULATED.keys() & internals.required_names(each) for each in others):
            k_max = max(k_max, GENEROUS_K_MAX)
        reach = reduce(Reach.covering, (host.reach for host in hosts), Reach(k_max, k_max))
        return TablePlan(self._tabulated, self.k_min, reach, self.table_tolerance)

    def _survey(self, cobaya_model: Any) -> Iterator[Tables]:
        """The spectra at distinct points like those that a chain starts from."""
        seen = set()
        for values in internals.starting_points(cobaya_model, 5 * _SURVEYED_POINTS):
            if (point := tuple(values[name] for _, name in self._inputs)) in seen:
                continue
            seen.add(point)
            try:
                yield self._plan.tabulate(self._solve(values))
            except mmc.Rejected:
                continue
            except mmc.Error:  # these can be slow, and the run itself will report them
                return

    def _solve(self, values: Mapping[str, float]) -> mmc.Solution:
        return self._model.solve(**{own: values[name] for own, name in self._inputs})

    def _answer(self, request: Request) -> Array:
        state = self.current_state
        declared: Array | None = state["declared"].get(request.key)
        if declared is not None:
            return declared.reshape(request.shape).copy()
        try:
            return request.evaluate(state["solution"])
        except mmc.Error as error:
            self._account_for(error, state["params"])
            raise  # Cobaya gives the calling likelihood zero

    def _derive(self, state: Mapping[str, Any], name: str) -> float:
        """A value that is only written to the chain must not change the posterior by failing."""
        if name in self._fitted:
            return self._fitted[name].inputs(state["power_law"])[name]
        try:
            return self._names.value(state["solution"], name)
        except (mmc.Undefined, mmc.Rejected, mmc.SolverError) as error:
            if name in self._required or (
                self.stop_at_error and isinstance(error, mmc.SolverError)
            ):
                raise type(error)(f"{name}: {error}", error.reason) from error
            if isinstance(error, mmc.Rejected):
                state["solution"]["A_s"]  # a universe without the pivot's mode is rejected whole
            label = f"{name} {error.reason}"
            if label not in self.outcomes.missing_derived:
                self.log.warning("Writing NaN for %s: %s", name, error)
            self.outcomes.missing_derived[label] += 1
            return math.nan

    def _at(self, message: str, values: Mapping[str, float]) -> str:
        point = ", ".join(f"{name} = {values[name]}" for _, name in self._inputs)
        return f"{message} (at {point})" if point else message

    def _count_refusal(self, host: str) -> None:
        state = self.current_state
        self._account_for(refusal(host, state["tables"]), state["params"])

    def _account_for(self, error: mmc.Error, values: Mapping[str, float]) -> None:
        """Counts a rejection or a failure, and stops the run for a wrong request."""
        message = self._at(str(error), values)
        rejected = isinstance(error, mmc.Rejected)
        if not rejected and (self.stop_at_error or isinstance(error, mmc.InputError)):
            raise LoggedError(self.log, "%s", message) from error
        self.outcomes.count(error, message, self.log)
