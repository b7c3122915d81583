"""The other theories of a run that need the primordial spectra, and how they are connected."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from cobaya.theories import camb
from cobaya.theories.classy import classy

from mmc.theory._camb import CAMB
from mmc.theory._camb_needs import describe_camb
from mmc.theory._class_needs import describe_class
from mmc.theory._classy import Classy
from mmc.theory._cobaya_internals import add_inputs, add_requirement, depends_on
from mmc.theory._hosts import Host
from mmc.theory._power_law import BOLTZMANN_PRODUCTS, Emulator, as_emulator, provided_names
from mmc.theory._sampling import Sampling
from mmc.theory._tables import Tables


def is_boltzmann_code(theory: Any) -> bool:
    """Whether a theory is Cobaya's CAMB or CLASS, or derives from either."""
    return isinstance(theory, camb.CAMB | classy)


class Readers:
    """The Boltzmann codes and emulators beside `inflation` in a Cobaya model."""

    def __init__(self, cobaya_model: Any, inflation: Any, is_result: Callable[[str], bool]) -> None:
        self._cobaya_model = cobaya_model
        self._inflation = inflation
        self.theories = [
            theory for theory in cobaya_model.theory.values() if theory is not inflation
        ]
        found = (as_emulator(each, is_boltzmann_code(each), is_result) for each in self.theories)
        self.emulators = [emulator for emulator in found if emulator]
        self.hosts: list[Host] = []
        self._watched: list[tuple[Host, Sampling]] = []

    def connect(self, tensors: bool) -> None:
        """Tells each what it will get. This must precede Cobaya's search for dependencies."""
        for theory in self.theories:
            if isinstance(theory, CAMB | Classy):
                theory.use_tensors(tensors)
        for emulator in self.emulators:
            self._hand_power_law(emulator)

    def power_law_readers(self) -> list[Any]:
        """The theories that would compute from a leftover `ns` if they were given one."""
        emulators = [emulator.component for emulator in self.emulators]
        return [
            theory
            for theory in self.theories
            if theory in emulators or provided_names(theory) & BOLTZMANN_PRODUCTS
        ]

    def describe_hosts(self) -> None:
        """Reads what each Boltzmann code must compute, once Cobaya has told it."""
        emulators = [emulator.component for emulator in self.emulators]
        self.hosts = [
            describe_class(theory) if isinstance(theory, classy) else describe_camb(theory)
            for theory in filter(is_boltzmann_code, self.theories)
            if theory not in emulators
        ]
        self._watched = [(host, sampling) for host in self.hosts for sampling in host.samplings]

    def advice(self, tensors: bool, drops_isocurvature: bool) -> Iterator[str]:
        """What the theories that are neither CAMB nor CLASS leave out."""
        providers = self._cobaya_model.provider.requirement_providers
        for theory in self.theories:
            products = sorted(name for name in BOLTZMANN_PRODUCTS if providers.get(name) is theory)
            if products and not depends_on(self._cobaya_model, theory, self._inflation):
                yield (
                    f"{theory.get_name()} provides {', '.join(products)} without the inflation "
                    "model's spectra, so the model has no effect on that. If it takes a power law, "
                    "name the parameters in its block, as in `requires: [As, ns]`."
                )
        for emulator in self.emulators:
            if drops_isocurvature:
                yield (
                    f"The model declares cdm_isocurvature, but {emulator.component.get_name()} is "
                    "given the adiabatic mode only. List mmc.theory.IsocurvatureCAMB in its place."
                )
            if tensors and providers.get("Cl") is emulator.component and not emulator.takes("r"):
                yield (
                    f"{emulator.component.get_name()} takes no r, so its C_l lack the tensor "
                    "modes. Set `tensors: false` here if that is meant."
                )

    def adapt_sampling(self, survey: Callable[[], Sequence[Tables]]) -> None:
        """Sets our own hosts' grids, for the whole run, to resolve the spectra of a survey."""
        free = [
            (host.component, sampling)
            for host, sampling in self._watched
            if isinstance(host.component, CAMB | Classy) and not sampling.is_set_by_hand
        ]
        spectra = survey() if free else ()
        for component, sampling in free:
            if chosen := sampling.adapt(spectra):
                component.mpi_info("This run takes %s.", chosen)

    def aliasing(self, tables: Tables) -> Iterator[str]:
        """What each grid misses of these spectra, the first time that it misses anything."""
        for host, sampling in list(self._watched):
            if complaint := sampling.complaint(tables, host.name):
                self._watched.remove((host, sampling))
                yield complaint

    def _hand_power_law(self, emulator: Emulator) -> None:
        add_requirement(emulator.component, "primordial_power_law")
        add_inputs(
            emulator.component, lambda: emulator.inputs(self._inflation.get_primordial_power_law())
        )
