#include "libmmc/compile/formula_metric_program.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "libmmc/formula/algebra.h"
#include "libmmc/formula/structure.h"
#include "libmmc/support/error.h"

namespace mmc {
namespace {

using formula::Expr;
using formula::ResultList;

std::vector<MetricProgram::Component> compile_vector(const formula::FieldVector& vector,
                                                     ResultList& results) {
  std::vector<MetricProgram::Component> list;
  if (!vector.each.is(0)) {
    const std::size_t result = results.add(vector.each, true);
    for (std::size_t i = 0; i < vector.each.graph().fields(); ++i)
      list.push_back({result, i, i, i});
  }
  for (const auto& [i, expr] : vector.named) list.push_back({results.add(expr), i, i});
  return list;
}

// False unless the function is one of a few sums over many fields, whose Hessian then costs O(n).
bool compile_low_rank(Expr function, MetricProgram::Term& term, ResultList& second) {
  const std::size_t n = function.graph().fields();
  if (term.gradient.size() < n || n < 8) return false;
  const formula::Derivatives derivatives = differentiate(function);
  if (4 * derivatives.directions.size() > n) return false;
  term.hessian = compile_vector(derivatives.diagonal, second);
  for (const formula::FieldVector& direction : derivatives.directions)
    term.directions.push_back(compile_vector(direction, second));
  for (const auto& [at, entry] : derivatives.mixing)
    term.mixing.push_back({second.add(entry), at.first, at.second});
  return true;
}

MetricProgram::Term compile_term(Expr function, ResultList& first, ResultList& second) {
  MetricProgram::Term term;
  term.value = first.add(function);
  for (const auto& [k, slope] : dense_gradient(function))
    term.gradient.push_back({first.add(slope), k});
  if (compile_low_rank(function, term, second)) return term;
  for (const auto& [by, curvature] : dense_hessian(function)) {
    const std::size_t result = second.add(curvature);
    term.hessian.push_back({result, by.first, by.second});
    if (by.first != by.second) term.hessian.push_back({result, by.second, by.first});
  }
  return term;
}

// f_IJ v^J, as the gradient of f_J v^J, which costs no more than f does.
std::vector<MetricProgram::Component> compile_turning(Expr function, ResultList& results) {
  formula::Graph& graph = function.graph();
  Expr rate = graph.constant(0);
  for (const auto& [k, slope] : dense_gradient(function)) {
    rate = rate + slope * graph.leaf(formula::Op::kVariable, graph.fields() + k, false);
  }
  std::vector<MetricProgram::Component> turning;
  for (const auto& [k, slope] : dense_gradient(rate)) {
    if (k < graph.fields()) turning.push_back({results.add(slope), k});
  }
  return turning;
}

std::vector<Expr> all_formulas(std::span<const Expr> entries, std::optional<Expr> omega) {
  std::vector<Expr> all(entries.begin(), entries.end());
  if (omega) all.push_back(*omega);
  return all;
}

}  // namespace

MetricProgram::MetricProgram(std::span<const Expr> entries, std::optional<Expr> omega_formula,
                             std::string where)
    : n(entries.front().graph().fields()),
      place(std::move(where)),
      features(all_formulas(entries, omega_formula), n) {
  ResultList first_results;
  ResultList second_results;
  ResultList mirror_results;
  std::map<Expr, std::size_t> known;
  for (std::size_t at = 0; at < n * n; ++at) {
    const std::size_t i = at / n;
    const std::size_t j = at % n;
    const Expr entry = entries[std::min(i, j) * n + std::max(i, j)];
    if (entry != entries[at]) {
      mirrors.push_back({mirror_results.add(entry), j, i});
      mirror_results.add(entries[at]);
    }
    if (entry.is(0)) continue;
    is_diagonal = is_diagonal && i == j;
    const auto [found, is_new] = known.try_emplace(entry, terms.size());
    if (is_new) terms.push_back(compile_term(entry, first_results, second_results));
    terms[found->second].pattern.push_back({0, i, j});
  }
  if (omega_formula) {
    omega = compile_term(*omega_formula, first_results, second_results);
    omega_turning = compile_turning(*omega_formula, first_results);
  }
  for (const std::size_t lanes : {std::size_t{1}, kNodes}) {
    first.at(lanes / kNodes) = formula::Tape::compile(first_results, 2 * n, lanes);
    second.at(lanes / kNodes) = formula::Tape::compile(second_results, n, lanes);
  }
  mirror_tape = formula::Tape::compile(mirror_results, n, 1);
}

// Entries that are written differently may still be equal, so they are compared as numbers, at
// scattered points on several scales.
void MetricProgram::check_symmetry(std::span<const double> numbers) const {
  formula::Machine machine(mirror_tape, numbers);
  for (int probe = 0; probe < 24; ++probe) {
    for (std::size_t i = 0; i < n; ++i) {
      const double scatter = std::sin(1.7 * probe + 2.3 * static_cast<double>(i + 1));
      machine.variables()[i] =
          std::pow(10, probe % 4 - 2) * 3 * (probe < 8 ? scatter + 1.1 : scatter);
    }
    machine.run();
    for (const Component& pair : mirrors) {
      const double above = *machine.result(pair.result);
      const double below = *machine.result(pair.result + 1);
      if (std::abs(above - below) > 1e-9 * (std::abs(above) + std::abs(below)) + 1e-14) {
        throw Error(Reason::kBadInput, place + ": the metric must be symmetric, but row " +
                                           std::to_string(pair.i + 1) + ", column " +
                                           std::to_string(pair.j + 1) +
                                           " differs from its mirror image");
      }
    }
  }
}

}  // namespace mmc
