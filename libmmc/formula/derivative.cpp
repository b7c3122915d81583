#include "libmmc/formula/derivative.h"

#include <iterator>
#include <numbers>

namespace mmc::formula {
namespace {

Expr erf_slope(Expr u) { return 2 * std::numbers::inv_sqrtpi * apply(Op::kExp, -square(u)); }

// Factored, to stay accurate near u = 1.
Expr one_minus_square(Expr u) {
  const Expr below = 1 - u;
  return below * (1 + u);
}

// f'(u), for an operation f of one varying operand.
Expr slope(Expr f) {
  const Expr u = f.a();
  // clang-format off
  switch (f.op()) {
    case Op::kTable: return look_up(Op::kTable, f.node().index, f.node().value + 1, u);
    case Op::kSquare: return 2 * u;
    case Op::kReciprocal: return -square(f);
    case Op::kPower: return f.b() * power(u, -1 + f.b());
    case Op::kSqrt: return 0.5 / f;
    case Op::kExp: return f;
    case Op::kExpm1: return f.b();
    case Op::kLog: return 1 / u;
    case Op::kLog1p: return 1 / (1 + u);
    case Op::kAbs: return apply(Op::kSide, u);
    case Op::kSin: return apply(Op::kCos, u);
    case Op::kCos: return -apply(Op::kSin, u);
    case Op::kVersine: return apply(Op::kSin, u);
    case Op::kTan: return 1 + square(f);
    case Op::kAsin: return 1 / apply(Op::kSqrt, one_minus_square(u));
    case Op::kAcos: return -1 / apply(Op::kSqrt, one_minus_square(u));
    case Op::kAtan: return 1 / (1 + square(u));
    case Op::kSinh: return apply(Op::kCosh, u);
    case Op::kCosh: return apply(Op::kSinh, u);
    case Op::kTanh: return apply(Op::kSechSquared, u);
    case Op::kSech: return -(f * apply(Op::kTanh, u));
    case Op::kSechSquared: return -2 * (f * apply(Op::kTanh, u));
    case Op::kLogCosh: return apply(Op::kTanh, u);
    case Op::kAsinh: return 1 / apply(Op::kSqrt, 1 + square(u));
    case Op::kAcosh: return 1 / apply(Op::kSqrt, -one_minus_square(u));
    case Op::kAtanh: return 1 / one_minus_square(u);
    case Op::kErf: return erf_slope(u);
    case Op::kErfc: return -erf_slope(u);
    case Op::kLogistic: return 0.25 * apply(Op::kSechSquared, 0.5 * u);
    case Op::kSoftplus: return apply(Op::kLogistic, u);
    default: return f.graph().constant(0);  // piecewise constant
  }
  // clang-format on
}

// Passes `weight`, the derivative of the whole by f, on to the operands of f.
void propagate(Expr f, Expr weight, Combination& pending) {
  Graph& graph = f.graph();
  const Expr a = f.a();
  const Expr b = f.b();
  const auto pass = [&](Expr operand, Expr factor) {
    if (!operand.varies()) return;
    const Expr term = chain(weight, factor);
    // The operand's coefficient joins this term's at once, so that a zero in one switches it off.
    if (operand.op() == Op::kScale) {
      add_term(pending, operand.b(), chain(term, operand.a()));
    } else {
      add_term(pending, operand, term);
    }
  };
  const auto pass_if = [&](Expr operand, Expr mask) {
    if (operand.varies()) add_term(pending, operand, graph.make(Op::kSelect, mask, weight));
  };
  switch (f.op()) {
    case Op::kAdd:
    case Op::kSubtract:
      pass(a, graph.constant(1));
      pass(b, graph.constant(f.op() == Op::kAdd ? 1 : -1));
      break;
    case Op::kMultiply:
    case Op::kScale:
      pass(a, b);
      pass(b, a);
      break;
    case Op::kSelect:
      pass_if(b, a);
      break;
    case Op::kMin:
    case Op::kMax: {
      const Expr takes_a = apply(Op::kStep, f.op() == Op::kMax ? a - b : b - a);
      pass_if(a, takes_a);
      pass_if(b, 1 - takes_a);
      break;
    }
    case Op::kAtan2: {
      const Expr a_squared = square(a);
      const Expr radius_squared = a_squared + square(b);
      pass(a, b / radius_squared);
      pass(b, -a / radius_squared);
      break;
    }
    default:
      pass(a, slope(f));
  }
}

}  // namespace

Combination partials(Expr expr) {
  Combination found;
  Combination pending;
  if (expr.varies()) pending.emplace(expr, expr.graph().constant(1));
  while (!pending.empty()) {
    const auto [f, weight] = *pending.rbegin();
    pending.erase(std::prev(pending.end()));
    if (f.op() == Op::kVariable || f.op() == Op::kSum) {
      found.emplace(f, weight);
    } else {
      propagate(f, weight, pending);
    }
  }
  return found;
}

}  // namespace mmc::formula
