#include "libmmc/formula/algebra.h"

#include <algorithm>
#include <bit>
#include <optional>
#include <utility>

namespace mmc::formula {
namespace {

constexpr double kLargestUnrolledPower = 64;
constexpr int kDeepestFactor = 6;

// coefficient * rest, where the coefficient does not vary.
struct Term {
  Expr coefficient;
  Expr rest;
};

Term split(Expr expr) {
  const Expr one = expr.graph().constant(1);
  if (!expr.varies()) return {expr, one};
  return expr.op() == Op::kScale ? Term{expr.a(), expr.b()} : Term{one, expr};
}

// One of the kinds of product, but for factors 0 and 1.
Expr join(Op op, Expr a, Expr b) {
  if (a.is(0) || b.is(1)) return a;
  if (b.is(0) || a.is(1)) return b;
  if (op == Op::kMultiply && b < a) std::swap(a, b);
  return a.graph().make(op, a, b);
}

Expr product(Op coefficient_op, Expr a, Expr b) {
  const Term x = split(a);
  const Term y = split(b);
  const Expr rest = x.rest == y.rest ? square(x.rest) : join(Op::kMultiply, x.rest, y.rest);
  return join(Op::kScale, join(coefficient_op, x.coefficient, y.coefficient), rest);
}

// Whether a is -b, for two coefficients.
bool is_minus(Expr a, Expr b) {
  return a.op() == Op::kMultiply && ((a.a().is(-1) && a.b() == b) || (a.b().is(-1) && a.a() == b));
}

// c (exp(u) - 1) and c (cos(u) - 1), from `constant` = -c and the term that it is added to.
std::optional<Expr> without_cancellation(Expr constant, const Term& term) {
  if (!constant.is_constant() || !term.coefficient.is(-constant.node().value)) return std::nullopt;
  if (term.rest.op() == Op::kExp) return term.coefficient * apply(Op::kExpm1, term.rest.a());
  if (term.rest.op() == Op::kCos) return constant * apply(Op::kVersine, term.rest.a());
  return std::nullopt;
}

// u, if `expr` is 1 + u.
std::optional<Expr> excess_over_one(Expr expr) {
  if (expr.op() == Op::kSubtract && expr.a().is(1)) return -expr.b();
  if (expr.op() != Op::kAdd) return std::nullopt;
  if (expr.a().is(1)) return expr.b();
  return expr.b().is(1) ? std::optional(expr.a()) : std::nullopt;
}

// Factors are inverted one by one, so that none overflows and each pole is watched.
Expr reciprocal(Expr a, int depth) {  // NOLINT(misc-no-recursion): the depth is bounded
  const auto excess = excess_over_one(a);
  if (excess && excess->op() == Op::kExp) return apply(Op::kLogistic, -excess->a());
  if (a.op() == Op::kExp) return apply(Op::kExp, -a.a());
  if (a.op() == Op::kCosh) return apply(Op::kSech, a.a());
  if (a.varies() && depth < kDeepestFactor) {
    if (a.op() == Op::kSquare) return square(reciprocal(a.a(), depth + 1));
    if (a.op() == Op::kScale || a.op() == Op::kMultiply) {
      const Expr first = reciprocal(a.a(), depth + 1);
      return first * reciprocal(a.b(), depth + 1);
    }
  }
  return a.graph().make(Op::kReciprocal, a);
}

// Whether the form of `a` shows that it is never negative.
bool is_sum_of_squares(Expr a, int depth) {  // NOLINT(misc-no-recursion): the depth is bounded
  if (a.op() == Op::kSquare) return true;
  if (depth == kDeepestFactor || (a.op() != Op::kAdd && a.op() != Op::kSum)) return false;
  return is_sum_of_squares(a.a(), depth + 1) &&
         (a.op() == Op::kSum || is_sum_of_squares(a.b(), depth + 1));
}

Expr whole_power(Expr base, unsigned exponent) {
  Expr result = base.graph().constant(1);
  for (unsigned bit = std::bit_floor(exponent); bit != 0; bit >>= 1U) {
    result = square(result);
    if ((exponent & bit) != 0) result = result * base;
  }
  return result;
}

Expr logarithm(Expr a) {
  Graph& graph = a.graph();
  if (a.op() == Op::kCosh) {
    return graph.make(Op::kLogCosh, a.a(), graph.make(Op::kDecay, a.a()));
  }
  const auto excess = excess_over_one(a);
  if (!excess) return graph.make(Op::kLog, a);
  return excess->op() == Op::kExp ? graph.make(Op::kSoftplus, excess->a())
                                  : graph.make(Op::kLog1p, *excess);
}

}  // namespace

Expr operator+(Expr a, Expr b) {
  if (a.is(0)) return b;
  if (b.is(0)) return a;
  Graph& graph = a.graph();
  if (b < a) std::swap(a, b);
  const Term x = split(a);
  const Term y = split(b);
  if (x.rest == y.rest) {
    if (is_minus(x.coefficient, y.coefficient) || is_minus(y.coefficient, x.coefficient)) {
      return graph.constant(0);
    }
    return join(Op::kScale, graph.make(Op::kAdd, x.coefficient, y.coefficient), x.rest);
  }
  if (const auto stable = without_cancellation(a, y)) return *stable;
  if (const auto stable = without_cancellation(b, x)) return *stable;
  if (b.varies() && y.coefficient.is(-1)) return graph.make(Op::kSubtract, a, y.rest);
  if (a.varies() && x.coefficient.is(-1)) return graph.make(Op::kSubtract, b, x.rest);
  return graph.make(Op::kAdd, a, b);
}

Expr operator-(Expr a, Expr b) { return a + -b; }
Expr operator-(Expr a) { return -1 * a; }
Expr operator*(Expr a, Expr b) { return product(Op::kMultiply, a, b); }
Expr chain(Expr outer, Expr inner) { return product(Op::kScale, outer, inner); }

Expr operator/(Expr a, Expr b) {
  if (b.varies()) return a * reciprocal(b, 0);
  const Term x = split(a);
  return join(Op::kScale, a.graph().make(Op::kDivide, x.coefficient, b), x.rest);
}

Expr positive_reciprocal(Expr a) {
  if (a.is_constant() && a.node().value > 0) return 1 / a;
  return square(1 / apply(Op::kSqrt, a));
}

Expr square(Expr a) {
  Graph& graph = a.graph();
  if (a.op() == Op::kSide) return graph.constant(1);
  if (a.op() == Op::kSech) return graph.make(Op::kSechSquared, a.a(), a.b());
  // Without the root, there is no 0/0 in the derivatives of a squared radius at the origin.
  if (a.op() == Op::kSqrt && is_sum_of_squares(a.a(), 0)) return a.a();
  return graph.make(Op::kSquare, a.op() == Op::kAbs ? a.a() : a);
}

Expr power(Expr base, Expr exponent) {
  if (exponent.varies()) return apply(Op::kExp, exponent * logarithm(base));
  if (base.varies() && exponent.is_constant()) {
    const double p = exponent.node().value;
    if (p == 0.5) return apply(Op::kSqrt, base);
    // An odd power of |x| stays whole: it is smoother than its factor |x|.
    const bool smooth_abs = base.op() == Op::kAbs && p > 2 && std::fmod(p, 2) != 0;
    if (p == std::floor(p) && std::abs(p) <= kLargestUnrolledPower && !smooth_abs) {
      return whole_power(p < 0 ? reciprocal(base, 0) : base, static_cast<unsigned>(std::abs(p)));
    }
  }
  return base.graph().make(Op::kPower, base, exponent);
}

Expr sum(Expr body) {
  Graph& graph = body.graph();
  if (!body.per_field()) return static_cast<double>(graph.fields()) * body;
  // Factors that all fields share move outside, which lowers the rank of the Hessian.
  Expr common = graph.constant(1);
  while (body.op() == Op::kScale || body.op() == Op::kMultiply) {
    const bool first = !body.a().per_field();
    if (!first && body.b().per_field()) break;
    common = common * (first ? body.a() : body.b());
    body = first ? body.b() : body.a();
  }
  return common * graph.make(Op::kSum, body);
}

Expr apply(Op op, Expr a) {
  Graph& graph = a.graph();
  switch (op) {
    case Op::kLog:
      return logarithm(a);
    case Op::kLog1p:
      return a.op() == Op::kExp ? graph.make(Op::kSoftplus, a.a()) : graph.make(op, a);
    case Op::kExpm1:
      return graph.make(op, a, graph.make(Op::kExp, a));
    case Op::kVersine:
      return graph.make(op, a, graph.make(Op::kCos, a));
    case Op::kTanh:
    case Op::kSech:
    case Op::kSechSquared:
      return graph.make(op, a, graph.make(Op::kDecay, a));
    default:
      return graph.make(op, a);
  }
}

Expr look_up(Op op, std::uint32_t table, double order, Expr a) {
  return a.graph().make({.op = op, .a = a.id(), .index = table, .value = order});
}

}  // namespace mmc::formula
