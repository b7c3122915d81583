"""SymPy's expressions as formulas. Imported only when a model holds one."""

from typing import Any

from sympy.printing.str import StrPrinter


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
    return str(_Printer().doprint(expression.doit()))
