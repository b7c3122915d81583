// Complex formulas. A complex variable z and its conjugate stand in a graph as independent
// variables, and so does i, so that the usual derivatives are Wirtinger's. Only when the variables
// get their values is a formula split into real and imaginary parts.
#pragma once

#include <cstddef>
#include <map>
#include <span>
#include <vector>

#include "libmmc/formula/graph.h"

namespace mmc::formula {

// These come after the fields, which are real.
Expr imaginary_unit(Graph& graph);
Expr complex_variable(Graph& graph, std::size_t index);

Expr conjugate(Expr z);
Expr real_part(Expr z);
Expr imaginary_part(Expr z);
Expr modulus(Expr z);

// Both parts are real functions of the fields.
struct Complex {
  Expr re;
  Expr im;
};

Complex operator+(const Complex& a, const Complex& b);
Complex operator-(const Complex& a, const Complex& b);
Complex operator*(const Complex& a, const Complex& b);
Complex operator*(Expr a, const Complex& b);
Complex conj(const Complex& z);
Expr norm(const Complex& z);  // |z|^2

// The formulas where the complex variables have these values. Functions take their principal
// values, but stay real, or NaN, if their argument is real by its form. Throws if a function that
// is only defined for real arguments, such as max, gets another.
std::vector<Complex> split_parts(std::span<const Expr> formulas, std::span<const Complex> values);

}  // namespace mmc::formula
