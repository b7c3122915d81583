"""Differentiates a model with SymPy and writes the result as a C function."""

import functools
import itertools
from typing import Any

import sympy
from sympy import Matrix

from validation.forward.formulas import Formulas


def _metric(model: dict[str, Any], formulas: Formulas) -> Matrix:
    rows = model.get("metric", [1] * len(formulas.fields))
    if isinstance(rows[0], list):
        return Matrix([[formulas.read(entry) for entry in row] for row in rows])
    return sympy.diag(*map(formulas.read, rows))


def _connection(metric: Matrix, inverse: Matrix, fields: list[sympy.Symbol]) -> list[Matrix]:
    """Gamma^I_JK, as a matrix in I and J for each K."""
    matrices = []
    for k, field in enumerate(fields):
        twist = metric[:, k].jacobian(fields)
        matrices.append(inverse * (metric.diff(field) + twist - twist.T) / 2)
    return matrices


def _tidal(gamma: list[Matrix], fields: list[sympy.Symbol], velocity: Matrix) -> Matrix:
    """R^I_KLJ v^K v^L."""
    n = len(fields)
    tidal = sympy.zeros(n, n)
    for j in range(n):
        for m in range(n):
            riemann = gamma[j].diff(fields[m]) - gamma[m].diff(fields[j])
            riemann += gamma[m] * gamma[j] - gamma[j] * gamma[m]
            tidal[:, j] += riemann * velocity * velocity[m]
    return tidal


def _outputs(model: dict[str, Any], formulas: Formulas, velocity: Matrix) -> list[sympy.Expr]:
    """In the order of `Geometry` in integrate.cpp."""
    fields, n = formulas.fields, len(formulas.fields)
    potential = formulas.read(model["potential"])
    gradient = Matrix([potential]).jacobian(fields).T
    hessian = gradient.jacobian(fields)
    metric = _metric(model, formulas)
    inverse, transport, tidal = sympy.eye(n), sympy.zeros(n, n), sympy.zeros(n, n)
    if "metric" in model:
        inverse = (
            metric.inv() if metric.is_diagonal() else metric.adjugate() / metric.det("laplace")
        )
        gamma = _connection(metric, inverse, fields)
        hessian -= Matrix.hstack(*(matrix.T * gradient for matrix in gamma))
        transport = Matrix.hstack(*(matrix * velocity for matrix in gamma))
        tidal = _tidal(gamma, fields, velocity)
    lowered = metric * velocity
    epsilon = velocity.dot(lowered) / 2
    end = formulas.read(model["end"]["when"]) if "end" in model else epsilon - 1
    cdm = Matrix([formulas.read(model.get("cdm_isocurvature", 0))]).jacobian(fields)
    vectors = [*gradient, *(inverse * gradient), *lowered, *cdm]
    return [potential, epsilon, end, *vectors, *metric, *transport, *(inverse * hessian), *tidal]


def _c_function(name: str, state: list[Any], formulas: Formulas, values: list[Any]) -> str:
    shared, outputs = sympy.cse(values, order="none")
    lines = ["#include <math.h>", f"void {name}(const double* y, const double* p, double* out) {{"]
    lines += [f"const double {s} = y[{i}];" for i, s in enumerate(state)]
    lines += [f"const double {s} = p[{i}];" for i, s in enumerate(formulas.parameters)]
    lines += [f"const double {s} = {sympy.ccode(value)};" for s, value in shared]
    lines += [f"out[{i}] = {sympy.ccode(value)};" for i, value in enumerate(outputs)]
    return "\n".join([*lines, "}", ""])


def geometry_source(model: dict[str, Any]) -> str:
    """C for geometry(state, parameters, out); the state starts with the fields and velocities."""
    formulas = Formulas(model)
    velocity = Matrix(sympy.symbols(f"v:{len(formulas.fields)}", real=True))
    outputs = _outputs(model, formulas, velocity)
    return _c_function("geometry", [*formulas.fields, *velocity], formulas, outputs)


def derivatives_source(model: dict[str, Any]) -> str:
    """C for derivatives(fields, parameters, out), as `TransportProblem` in transport.cpp wants."""
    formulas = Formulas(model)

    @functools.cache
    def derivative(entry: sympy.Expr, by: tuple[int, ...]) -> sympy.Expr:
        return derivative(entry, by[1:]).diff(formulas.fields[by[0]]) if by else entry

    tensors = [[formulas.read(model["potential"])]]
    tensors += [list(_metric(model, formulas))] if "metric" in model else []
    outputs = [
        derivative(entry, tuple(sorted(by)))
        for tensor in tensors
        for order in range(4)
        for entry in tensor
        for by in itertools.product(range(len(formulas.fields)), repeat=order)
    ]
    return _c_function("derivatives", formulas.fields, formulas, outputs)
