"""SymPy's expressions as formulas. Imported only when a model holds one."""

from functools import reduce
from typing import Any

import sympy
from sympy.printing.str import StrPrinter

_FUNCTIONS = {"Abs": "abs", "conjugate": "conj"}


class _Printer(StrPrinter):  # type: ignore[misc]
    """SymPy's own text, but for the names that differ. The core judges what is left."""

    def _print_Symbol(self, symbol: Any) -> str:
        # Names such as \phi_{1} are usual, since SymPy typesets them.
        return str(symbol.name.translate(str.maketrans("", "", "\\{}")))

    def _print_Float(self, number: Any) -> str:
        return repr(float(number))

    def _print_Exp1(self, _: Any) -> str:
        return "exp(1)"

    def _print_ImaginaryUnit(self, _: Any) -> str:
        return "i"

    def _print_Function(self, call: Any) -> str:
        name = call.func.__name__
        return f"{_FUNCTIONS.get(name, name)}({self.stringify(call.args, ', ')})"

    def _print_Heaviside(self, call: Any) -> str:
        return f"((1 + sign({self._print(call.args[0])})) / 2)"

    def _print_LatticeOp(self, call: Any) -> str:
        """Min and Max, of two arguments at a time."""
        name = call.func.__name__.lower()
        return str(reduce(lambda a, b: f"{name}({a}, {b})", map(self._print, call.args)))

    _print_Min = _print_Max = _print_LatticeOp

    def _print_And(self, condition: Any) -> str:
        word = f" {condition.func.__name__.lower()} "
        return word.join(f"({self._print(part)})" for part in condition.args)

    _print_Or = _print_And

    def _print_Piecewise(self, _: Any) -> str:
        raise TypeError("a formula has no Piecewise; write it with Min, Max, Abs or Heaviside")


def formula(expression: Any) -> str | float:
    """The text of an expression, with its derivatives and sums carried out; or a number's value."""
    if getattr(expression, "is_Integer", False):
        return int(expression)
    if getattr(expression, "is_number", False) and expression.is_real:
        return float(expression)
    # The formulas have tan and tanh, sin and sinh, but of their reciprocals only sech.
    reciprocals = {sympy.sec: sympy.cos, sympy.csc: sympy.sin, sympy.cot: sympy.tan}
    reciprocals |= {sympy.csch: sympy.sinh, sympy.coth: sympy.tanh}
    plain = expression.doit()
    for function, other in reciprocals.items():
        plain = plain.replace(function, lambda x, other=other: 1 / other(x))
    return str(_Printer().doprint(plain))
