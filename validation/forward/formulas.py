"""Reads a model's formulas into SymPy, through Python's own parser."""

import ast
import operator
from collections.abc import Callable
from typing import Any

import sympy

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
}
_FUNCTIONS = ("sqrt", "exp", "log", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh", "erfc")


class Formulas:
    """A model's fields and parameters as symbols. A list parameter has a symbol for each field."""

    def __init__(self, model: dict[str, Any]) -> None:
        names = model["fields"]
        if isinstance(names, int):
            names = [f"phi_{i + 1}" for i in range(names)]
        self.fields = list(sympy.symbols(f"f:{len(names)}", real=True))
        self.parameters: list[sympy.Symbol] = []
        self._names: dict[str, Any] = {"pi": sympy.pi, "phi": self.fields}
        self._names.update(zip(names, self.fields, strict=True))
        for name, value in model.get("parameters", {}).items():
            is_list = isinstance(value, list)
            self._names[name] = [self._parameter() for _ in value] if is_list else self._parameter()

    def read(self, text: object) -> sympy.Expr:
        """A formula. A comparison gives an expression that is positive where it holds."""
        return self._convert(ast.parse(str(text).replace("^", "**"), mode="eval").body, 0)

    def _parameter(self) -> sympy.Symbol:
        self.parameters.append(sympy.Symbol(f"p{len(self.parameters)}", real=True))
        return self.parameters[-1]

    def _convert(self, node: ast.expr, field: int) -> sympy.Expr:
        match node:
            case ast.Constant(value):
                return sympy.Rational(str(value))
            case ast.Name(name):
                symbol = self._names[name]
                return symbol[field] if isinstance(symbol, list) else symbol
            case ast.UnaryOp(sign, operand):
                return _OPERATORS[type(sign)](self._convert(operand, field))
            case ast.BinOp(left, sign, right):
                operands = (self._convert(side, field) for side in (left, right))
                return _OPERATORS[type(sign)](*operands)
            case ast.Call(ast.Name("sum"), [term]):
                return sympy.Add(*(self._convert(term, i) for i in range(len(self.fields))))
            case ast.Call(ast.Name(name), [argument]) if name in _FUNCTIONS:
                return getattr(sympy, name)(self._convert(argument, field))
            case ast.Compare(low, [ast.Lt()], [high]) | ast.Compare(high, [ast.Gt()], [low]):
                return self._convert(high, field) - self._convert(low, field)
        raise ValueError(f"the forward solver cannot read {ast.unparse(node)}")


def parameter_values(model: dict[str, Any]) -> list[float]:
    """The numbers that go with `Formulas.parameters`."""
    values = model.get("parameters", {}).values()
    return [float(x) for value in values for x in (value if isinstance(value, list) else [value])]
