"""The library's lists of results and built-in potentials."""

from typing import NamedTuple

from mmc import _native


class Builtin(NamedTuple):
    """A potential that a model can ask for by name."""

    name: str
    formula: str
    parameters: tuple[str, ...]
    description: str

    @property
    def example(self) -> str:
        """The text of a model file that runs with this potential."""
        return _native.builtin_example(builtins().index(self))


def builtins() -> list[Builtin]:
    """The built-in potentials."""
    return [
        Builtin(name, formula, tuple(filter(None, parameters.split(", "))), description)
        for name, formula, parameters, description in _native.builtins()
    ]


def label(name: str) -> str:
    """The LaTeX label of a spectrum or an observable, without dollars."""
    return _native.result_info(name)[0]


def describe(name: str) -> str:
    """A one-line description of a spectrum or an observable."""
    return _native.result_info(name)[1]
