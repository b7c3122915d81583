"""Each potential_choice as a formula, and the places of its parameters in vparams."""

from dataclasses import dataclass

from mmc.legacy._namelist import Namelist

HYBRID, LIGHTEST_COUPLED, COUPLED_AXIONS = 8, 11, 17
OWN_START = range(1, 7)  # with one field, these ignore phi_init0
_DISABLED = (10, 13, 15)


@dataclass(frozen=True)
class Parameter:
    """A row of vparams, or one element of it."""

    name: str
    row: int
    column: int | None = None
    decades: int = 0  # if not 0, the parameter is 10^(decades * vparams)


@dataclass(frozen=True)
class Potential:
    """A built-in's name or a formula, with its parameters."""

    formula: str
    parameters: tuple[Parameter, ...]


_M2, _LAMBDA = Parameter("m2", 1, decades=1), Parameter("lambda", 1, decades=1)
_HEIGHT, _COUPLING = Parameter("V0", 1, decades=4), Parameter("lambda", 2, decades=1)
_POTENTIALS = {
    1: Potential("quadratic", (_M2,)),
    2: Potential("natural", (_HEIGHT, Parameter("f", 2, decades=1))),
    3: Potential("quartic", (_LAMBDA,)),
    4: Potential("linear", (_LAMBDA,)),
    5: Potential("two_thirds", (_LAMBDA,)),
    6: Potential("quartic_hilltop", (_HEIGHT, _COUPLING)),
    7: Potential("exponential", (Parameter("V0", 1, 1), Parameter("slope", 2))),
    HYBRID: Potential(
        "Lambda^4 * ((1 - phi_1^2 / M^2)^2 + phi_2^2 / mu^2 + phi_1^2 * phi_2^2 / nu^4)",
        tuple(Parameter(name, 1, i) for i, name in enumerate(("Lambda", "M", "mu", "nu"), 1)),
    ),
    9: Potential("offset_quadratic", (Parameter("m2", 1), Parameter("V0", 2))),
    LIGHTEST_COUPLED: Potential(
        "sum(m2 * phi^2 / 2) + sum(lightest * phi)^2 * sum(lambda * phi^2) / 24", (_M2, _COUPLING)
    ),
    12: Potential("mixed_quadratic", (_M2, Parameter("g", 2, 1, decades=1))),
    14: Potential("step", (_M2, Parameter("phi_step", 2), Parameter("c", 3), Parameter("d", 4))),
    16: Potential("monomial", (Parameter("lambda", 1), Parameter("p", 2, 1))),
}


def choose_potential(file: Namelist, choice: int, fields: int) -> Potential:
    """Refuses the choices that the original refuses."""
    if choice in _DISABLED:
        file.fail("potential_choice", f"MultiModeCode itself refuses {choice}")
    if choice == HYBRID and fields != 2:
        file.fail("num_inflaton", f"potential_choice = {choice} has two fields")
    return _coupled_axions(fields) if choice == COUPLED_AXIONS else _POTENTIALS[choice]


def _coupled_axions(fields: int) -> Potential:
    rows = range(1, fields + 1)
    terms = [f"sum(B{i} * cos(2 * pi * (phi_{i} - phi)))" for i in rows]
    return Potential(
        " + ".join(["sum(A * (1 - cos(2 * pi * phi)))", *terms]),
        (Parameter("A", 1), *(Parameter(f"B{i}", i + 1) for i in rows)),
    )
