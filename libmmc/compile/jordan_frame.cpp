#include "libmmc/compile/jordan_frame.h"

#include <algorithm>
#include <cmath>

#include "libmmc/compile/model_formulas.h"
#include "libmmc/formula/algebra.h"
#include "libmmc/formula/structure.h"
#include "libmmc/formula/tape.h"
#include "libmmc/support/error.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

using formula::Expr;
using formula::Op;

// With F = F0 + xi m(phi) and V growing as m^2, V / F^2 has a plateau, where the quotient rule
// would lose as many digits as F has: twelve in Palatini's Higgs inflation. So each factor m of V
// takes one 1 / F with it, in a form whose derivative does not cancel.
class PlateauForm {
 public:
  explicit PlateauForm(Expr coupling)
      : graph_(coupling.graph()), coupling_(coupling), inverse_(positive_reciprocal(coupling)) {
    Expr offset = graph_.constant(0);
    Expr term = coupling;
    if (coupling.op() == Op::kAdd && coupling.a().varies() != coupling.b().varies()) {
      offset = coupling.a().varies() ? coupling.b() : coupling.a();
      term = coupling.a().varies() ? coupling.a() : coupling.b();
    }
    const bool scaled = term.op() == Op::kScale && term.varies();
    growing_ = scaled ? term.b() : term;
    saturated_ = growing_over_coupling(offset, scaled ? term.a() : graph_.constant(1));
  }

  [[nodiscard]] Expr over_square(Expr potential) const {
    return raised(divide(potential, 2, 0), 2);
  }

 private:
  // An expression divided by F^power.
  struct Quotient {
    Expr value;
    int power;
  };

  // Deeper parts are left as they are, which bounds the work.
  static constexpr int kDeepest = 10;

  // m / F = (1 - F0 / F) / xi = -expm1(-log1p(xi m / F0)) / xi, where F0 and xi are positive.
  [[nodiscard]] Expr growing_over_coupling(Expr offset, Expr xi) const {
    if (offset.is(0)) return 1 / xi;
    const Expr has_plateau = apply(Op::kStep, offset) * apply(Op::kStep, xi);
    const Expr has_none = apply(Op::kStep, 0.5 - has_plateau);  // exactly 0, with no rounding error
    const Expr rise = apply(Op::kExpm1, -apply(Op::kLog1p, xi / offset * growing_));
    return chain(chain(has_plateau, -1 / xi), rise) + chain(has_none, growing_ * inverse_);
  }

  [[nodiscard]] Expr raised(const Quotient& quotient, int to) const {
    return quotient.value * power(inverse_, graph_.constant(to - quotient.power));
  }

  // Divides by one F for each factor m, up to `most`.
  // NOLINTNEXTLINE(misc-no-recursion): the depth is bounded
  [[nodiscard]] Quotient divide(Expr expr, int most, int depth) const {
    const Quotient unchanged{expr, 0};
    if (most == 0 || depth == kDeepest || !expr.varies()) return unchanged;
    if (expr == growing_) return {saturated_, 1};
    if (expr == coupling_) return {graph_.constant(1), 1};
    if (expr.op() == Op::kSquare) {
      const Quotient root = divide(expr.a(), most / 2, depth + 1);
      return {square(root.value), 2 * root.power};
    }
    const bool adds = expr.op() == Op::kAdd || expr.op() == Op::kSubtract;
    if (!adds && expr.op() != Op::kMultiply && expr.op() != Op::kScale) return unchanged;
    const Quotient a = divide(expr.a(), most, depth + 1);
    const Quotient b = divide(expr.b(), most, depth + 1);
    const int larger = std::max(a.power, b.power);
    if (larger == 0) return unchanged;
    if (adds) {
      const Expr second = raised(b, larger);
      return {raised(a, larger) + (expr.op() == Op::kAdd ? second : -second), larger};
    }
    if (a.power + b.power <= most) return {chain(a.value, b.value), a.power + b.power};
    return {a.power == larger ? a.value * expr.b() : expr.a() * b.value, larger};
  }

  formula::Graph& graph_;
  Expr coupling_;
  Expr inverse_;
  Expr growing_;    // m
  Expr saturated_;  // m / F
};

struct CouplingProgram {
  explicit CouplingProgram(const Expressions& expressions) {
    if (!expressions.coupling) return;
    formula::ResultList results;
    results.add(*expressions.coupling);
    tape = formula::Tape::compile(results, expressions.coupling->graph().fields(), 1);
  }

  std::optional<formula::Tape> tape;
};

}  // namespace

std::vector<Expr> MetricFormula::entries() const {
  std::vector<Expr> all = base;
  if (!omega) return all;
  const std::size_t n = omega->graph().fields();
  const auto gradient = dense_gradient(*omega);
  for (const auto& [i, row] : gradient) {
    for (const auto& [j, column] : gradient) all[i * n + j] = all[i * n + j] + row * column;
  }
  return all;
}

Expr einstein_potential(Expr potential, Expr coupling) {
  return PlateauForm(coupling).over_square(potential);
}

MetricFormula einstein_metric(std::span<const Expr> metric, Expr coupling,
                              Formulation formulation) {
  const Expr inverse = positive_reciprocal(coupling);
  MetricFormula einstein;
  for (const Expr entry : metric) einstein.base.push_back(entry * inverse);
  if (formulation == Formulation::kMetric && coupling.varies()) {
    einstein.omega = std::sqrt(1.5) * apply(Op::kLog, coupling);
  }
  return einstein;
}

void require_positive_coupling(const Setup& setup, std::span<const double> phi, double efolds) {
  if (!setup.formulas) return;
  const std::optional<formula::Tape>& tape = setup.formulas->compiled<CouplingProgram>().tape;
  if (!tape) return;
  formula::Machine machine(*tape, *setup.numbers);
  machine.run(phi.first(setup.fields()));
  if (const double coupling = *machine.result(0); !(coupling > 0)) {
    throw Error(Reason::kBadMetric,
                "gravity.coupling is " + to_text(coupling) + " at N = " + to_text(efolds) +
                    ", but gravity attracts only where it is positive; start there, or change its "
                    "parameters");
  }
}

}  // namespace mmc
