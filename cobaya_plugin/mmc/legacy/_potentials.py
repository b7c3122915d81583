"""Each potential_choice as a formula, and the places of its parameters in vparams."""

from dataclasses import dataclass

from mmc.legacy._namelist import Namelist

HYBRID, LIGHTEST_COUPLED, COUPLED_AXIONS = 8, 11, 17
_DISABLED = (10, 13, 15)


@dataclass(frozen=True)
class Parameter:
    """A row of vparams, or one element of it."""

    name: str
    row: int
    column: int | None = None
    log: bool = False  # vparams holds its log10


@dataclass(frozen=True)
class Potential:
    """`builtin` is the same potential by name, where the original finds one field's start."""

    formula: str
    parameters: tuple[Parameter, ...]
    builtin: str | None = None


_M2, _LAMBDA = Parameter("m2", 1, log=True), Parameter("lambda", 1, log=True)
_SCALE = Parameter("Lambda", 1, log=True)
_POTENTIALS = {
    1: Potential("sum(m2 * phi^2 / 2)", (_M2,), "quadratic"),
    2: Potential(
        "sum(Lambda^4 * (1 + cos(phi / f)))", (_SCALE, Parameter("f", 2, log=True)), "natural"
    ),
    3: Potential("sum(lambda * phi^4 / 4)", (_LAMBDA,), "quartic"),
    4: Potential("sum(lambda * phi)", (_LAMBDA,), "linear"),
    5: Potential("sum(1.5 * lambda * phi^(2/3))", (_LAMBDA,), "two_thirds"),
    6: Potential(
        "sum(Lambda^4 - mu * phi^4 / 4)", (_SCALE, Parameter("mu", 2, log=True)), "quartic_hilltop"
    ),
    7: Potential("V0 * exp(sum(slope * phi))", (Parameter("V0", 1, 1), Parameter("slope", 2))),
    HYBRID: Potential(
        "Lambda^4 * ((1 - phi_1^2 / M^2)^2 + phi_2^2 / mu^2 + phi_1^2 * phi_2^2 / nu^4)",
        tuple(Parameter(name, 1, i) for i, name in enumerate(("Lambda", "M", "mu", "nu"), 1)),
    ),
    9: Potential("sum(m2 * phi^2 / 2 + V0)", (Parameter("m2", 1), Parameter("V0", 2))),
    LIGHTEST_COUPLED: Potential(
        "sum(m2 * phi^2 / 2) + sum(lightest * phi)^2 * sum(lambda * phi^2) / 24",
        (_M2, Parameter("lambda", 2, log=True)),
    ),
    12: Potential(
        "sum(m2 * phi^2 / 2) + mixing * (sum(phi)^2 - sum(phi^2))",
        (_M2, Parameter("mixing", 2, 1, log=True)),
    ),
    14: Potential(
        "sum(m2 * phi^2 / 2 * (1 + c * tanh((phi - phi_step) / d)))",
        (_M2, Parameter("phi_step", 2), Parameter("c", 3), Parameter("d", 4)),
    ),
    16: Potential("sum(lambda * abs(phi)^p / p)", (Parameter("lambda", 1), Parameter("p", 2, 1))),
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
