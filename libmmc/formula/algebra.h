// Builds expressions, simplifying as it goes. Factors that do not vary are gathered into one
// coefficient, and forms that would cancel or overflow, such as 1 - cos(x), get stable operations.
#pragma once

#include <cstdint>

#include "libmmc/formula/graph.h"

namespace mmc::formula {

Expr operator+(Expr a, Expr b);
Expr operator-(Expr a, Expr b);
Expr operator*(Expr a, Expr b);
Expr operator/(Expr a, Expr b);
Expr operator-(Expr a);

inline Expr operator+(double a, Expr b) { return b.graph().constant(a) + b; }
inline Expr operator-(double a, Expr b) { return b.graph().constant(a) - b; }
inline Expr operator*(double a, Expr b) { return b.graph().constant(a) * b; }
inline Expr operator/(double a, Expr b) { return b.graph().constant(a) / b; }

// The product in the chain rule: zero if the coefficient of `outer` is, even if `inner` overflows.
Expr chain(Expr outer, Expr inner);

// 1 / a, but NaN where a is negative.
Expr positive_reciprocal(Expr a);

Expr square(Expr a);
Expr power(Expr base, Expr exponent);
Expr sum(Expr body);

// A function of one argument, with its cached operand if it has one.
Expr apply(Op op, Expr a);

// kTable, for the derivative of this order, or kKnot.
Expr look_up(Op op, std::uint32_t table, double order, Expr a);

}  // namespace mmc::formula
