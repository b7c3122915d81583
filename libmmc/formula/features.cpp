#include "libmmc/formula/features.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <set>
#include <utility>

#include "libmmc/formula/algebra.h"

namespace mmc::formula {
namespace {

using Kind = Features::Kind;
using Limiting = std::set<std::pair<Kind, Expr>>;

constexpr double kKnotsPerStep = 4;
constexpr double kLargestJump = 1e-6;  // relative

std::size_t value_count(Expr expr) { return expr.per_field() ? expr.graph().fields() : 1; }

void add_limiting_arguments(Expr f, Limiting& limiting) {
  if (!f.varies() || f.operands().empty()) return;
  Graph& graph = f.graph();
  const Expr u = f.a();
  switch (f.op()) {
    case Op::kExp:
    case Op::kSinh:
    case Op::kCosh:
    case Op::kDecay:  // stands for tanh, sech and log(cosh)
    case Op::kAtan:
    case Op::kAsinh:
    case Op::kErf:
    case Op::kErfc:
    case Op::kLogistic:
    case Op::kSoftplus:
      limiting.emplace(Kind::kNearZero, u);
      break;
    case Op::kTan:
      limiting.emplace(Kind::kSingular, apply(Op::kCos, u));
      [[fallthrough]];
    case Op::kSin:
    case Op::kCos:
      limiting.emplace(Kind::kPeriodic, u);
      break;
    case Op::kReciprocal:
    case Op::kSqrt:
    case Op::kLog:
      limiting.emplace(Kind::kSingular, u);
      break;
    case Op::kPower:
      limiting.emplace(Kind::kSingular, u.op() == Op::kAbs
                                            ? graph.make(Op::kRoughAbsPower, u.a(), f.b())
                                            : graph.make(Op::kRoughPower, u, f.b()));
      break;
    case Op::kLog1p:
      limiting.emplace(Kind::kSingular, 1 + u);
      break;
    case Op::kAsin:
    case Op::kAcos:
    case Op::kAcosh:
    case Op::kAtanh:
      limiting.emplace(Kind::kSingular, 1 - square(u));
      break;
    case Op::kAtan2:
      limiting.emplace(Kind::kAngle, f);
      limiting.emplace(Kind::kSingular, square(u) + square(f.b()));
      break;
    case Op::kTable:
      limiting.emplace(Kind::kKnots, look_up(Op::kKnot, f.node().index, 0, u));
      break;
    default:
      break;
  }
}

Limiting limiting_arguments(std::span<const Expr> formulas) {
  Limiting limiting;
  for (const Expr f : subexpressions(formulas)) add_limiting_arguments(f, limiting);
  if (!limiting.empty() && limiting.begin()->first == Kind::kAngle) {
    for (const Expr formula : formulas) limiting.emplace(Kind::kWhole, formula);
  }
  return limiting;
}

bool is_monotonic(Expr argument) {
  const Op op = argument.op();
  const bool wraps = op == Op::kKnot || op == Op::kRoughPower || op == Op::kRoughAbsPower;
  return (wraps ? argument.a() : argument).is_affine();
}

// The move from `from` by way of `halfway` to `to`, over a safe move. An argument that is not
// finite has no feature left to resolve, or makes the formula NaN, which the solver sees.
double step_ratio_of(Kind kind, double from, double halfway, double to, bool crosses_cut) {
  const double first = std::abs(halfway - from);
  const double second = std::abs(to - halfway);
  const double move = first + second;
  if (move == 0 || !std::isfinite(move)) return 0;
  const double least = std::min({std::abs(from), std::abs(halfway), std::abs(to)});
  switch (kind) {
    case Kind::kNearZero:
      return move / (2 + least / 2);
    case Kind::kAngle:
      return 0;
    case Kind::kWhole:
      return crosses_cut ? move / (least + move) / kLargestJump : 0;
    case Kind::kPeriodic:
      return crosses_cut ? std::min(first, second) : move / 2;  // the half without the jump
    case Kind::kSingular:
      return least == 0 ? std::numeric_limits<double>::infinity() : move / least;
    default:
      return move / kKnotsPerStep;
  }
}

}  // namespace

Features::Features(std::span<const Expr> formulas, std::size_t variables) : variables_(variables) {
  ResultList results;
  for (const auto& [kind, argument] : limiting_arguments(formulas)) {
    results.add(argument);
    arguments_.push_back({kind, value_count(argument)});
    values_ += value_count(argument);
    looks_halfway_ = looks_halfway_ || !is_monotonic(argument);
  }
  tape_ = Tape::compile(results, variables, 1);
}

void Features::record_arguments(Machine& machine, std::span<const double> point,
                                std::vector<double>& arguments) const {
  point = point.first(variables_);
  arguments.resize(values_ + (looks_halfway_ ? point.size() : 0));
  if (arguments_.empty()) return;
  machine.run(point);
  double* next = arguments.data();
  for (std::size_t i = 0; i < arguments_.size(); ++i) {
    next = std::copy_n(machine.result(i), arguments_[i].count, next);
  }
  if (looks_halfway_) std::copy(point.begin(), point.end(), next);
}

double Features::step_ratio(Machine& machine, std::span<const double> from,
                            std::span<const double> to) const {
  if (looks_halfway_) {
    double* halfway = machine.variables();
    for (std::size_t i = values_; i < from.size(); ++i)
      halfway[i - values_] = (from[i] + to[i]) / 2;
    machine.run();
  }
  double largest = 0;
  bool crosses_cut = false;
  std::size_t at = 0;
  for (std::size_t i = 0; i < arguments_.size(); ++i) {
    const double* halfway = looks_halfway_ ? machine.result(i) : &from[at];
    for (std::size_t j = 0; j < arguments_[i].count; ++j, ++at) {
      const Kind kind = arguments_[i].kind;
      if (kind == Kind::kAngle && std::abs(to[at] - from[at]) > std::numbers::pi)
        crosses_cut = true;
      largest = std::max(largest, step_ratio_of(kind, from[at], halfway[j], to[at], crosses_cut));
    }
  }
  return largest;
}

std::vector<Expr> wall_arguments(std::span<const Expr> formulas) {
  std::set<Expr> arguments;
  const auto add = [&](Expr f) {
    const Op op = f.op();
    if (op == Op::kAbs || op == Op::kSign || op == Op::kSide || op == Op::kStep)
      arguments.insert(f.a());
    if (op == Op::kMin || op == Op::kMax)
      arguments.insert(f.b().varies() ? f.b() - f.a() : f.a() - f.b());
  };
  std::ranges::for_each(formulas, add);
  for (const Expr f : subexpressions(formulas)) {
    // A power of |u| is smooth enough, or singular, and so is the step limiter's business.
    if (f.op() == Op::kPower && f.a().op() == Op::kAbs) continue;
    std::ranges::for_each(f.operands(), add);
  }
  std::erase_if(arguments, [](Expr argument) { return !argument.varies(); });
  return {arguments.begin(), arguments.end()};
}

TableRanges::TableRanges(std::span<const Expr> formulas, std::size_t variables) {
  ResultList results;
  for (const Expr f : subexpressions(formulas)) {
    if (f.op() != Op::kTable) continue;
    results.add(f.a());
    arguments_.push_back({f.node().index, value_count(f.a())});
  }
  tape_ = Tape::compile(results, variables, 1);
}

std::optional<std::string> TableRanges::left(Machine& machine,
                                             std::span<const double> point) const {
  if (arguments_.empty()) return std::nullopt;
  machine.run(point);
  for (std::size_t i = 0; i < arguments_.size(); ++i) {
    const Spline& table = *tape_.tables[arguments_[i].table];
    for (const double x : std::span(machine.result(i), arguments_[i].count)) {
      if (table.excludes(x)) return table.name();
    }
  }
  return std::nullopt;
}

}  // namespace mmc::formula
