#include "libmmc/formula/structure.h"

#include <algorithm>
#include <iterator>

#include "libmmc/formula/derivative.h"

namespace mmc::formula {
namespace {

FieldVector zero_vector(Graph& graph) { return {graph.constant(0), {}}; }

std::size_t field_of(Expr variable) { return variable.node().index; }

// Write the function as F(z), where each input z is a named field or a sum s = sum_I g(phi_I, z) of
// earlier inputs. With lambda = dF/ds, its Hessian is that of L = F + sum_s lambda sum_I g:
//   L_II + sum_z (L_Iz T_zJ + T_zI L_Jz) + sum_zy T_zI L_zy T_yJ,   T_zI = dz/dphi_I.
class Lagrangian {
 public:
  explicit Lagrangian(Expr function)
      : graph_(function.graph()),
        lambda_(partials(function)),
        result_{zero_vector(graph_), zero_vector(graph_), {}, {}} {
    for (const auto& [input, first] : lambda_) {
      for (const auto& [other, second] : partials(first)) {
        if (other <= input) add_term(curvature_, {other, input}, second);
      }
    }
    while (!lambda_.empty()) {
      const auto [input, lambda] = *lambda_.rbegin();
      lambda_.erase(std::prev(lambda_.end()));
      if (input.op() == Op::kSum) {
        add_sum(input, lambda);
      } else {
        add_term(result_.gradient.named, field_of(input), lambda);
      }
    }
  }

  Derivatives assemble() {
    for (const auto& [inputs, second] : curvature_) {
      if (inputs.first == inputs.second && inputs.first.op() == Op::kVariable) {
        add_term(result_.diagonal.named, field_of(inputs.first), second);
      } else {
        const std::size_t a = direction(inputs.first);
        const std::size_t b = direction(inputs.second);
        result_.mixing.emplace(std::minmax(a, b), second);
      }
    }
    for (const auto& [input, cross] : cross_) {
      const std::size_t a = direction(input);
      result_.mixing.emplace(std::pair(a, result_.directions.size()), graph_.constant(1));
      result_.directions.push_back({cross, {}});
    }
    return std::move(result_);
  }

 private:
  void add_sum(Expr total, Expr lambda) {
    for (const auto& [input, first] : partials(total.a())) {
      if (input.per_field()) {
        result_.gradient.each = result_.gradient.each + chain(lambda, first);
      } else {
        add_term(lambda_, input, chain(lambda, sum(first)));
      }
      for (const auto& [other, second] : partials(first)) add_second(input, other, lambda, second);
    }
  }

  void add_second(Expr input, Expr other, Expr lambda, Expr second) {
    if (input.per_field() && other.per_field()) {
      result_.diagonal.each = result_.diagonal.each + chain(lambda, second);
    } else if (input.per_field()) {
      add_term(cross_, other, chain(lambda, second));
    } else if (!other.per_field() && other <= input) {
      add_term(curvature_, {other, input}, chain(lambda, sum(second)));
    }
  }

  // The place of T_z among the directions.
  std::size_t direction(Expr input) {
    const auto [place, is_new] = places_.try_emplace(input, result_.directions.size());
    if (is_new) result_.directions.push_back(total_gradient(input));
    return place->second;
  }

  FieldVector total_gradient(Expr input) {
    FieldVector gradient = zero_vector(graph_);
    Combination pending{{input, graph_.constant(1)}};
    while (!pending.empty()) {
      const auto [z, weight] = *pending.rbegin();
      pending.erase(std::prev(pending.end()));
      if (z.per_field()) {
        gradient.each = gradient.each + weight;
      } else if (z.op() == Op::kVariable) {
        add_term(gradient.named, field_of(z), weight);
      } else {
        for (const auto& [inner, first] : partials(z.a())) {
          add_term(pending, inner, chain(weight, inner.per_field() ? first : sum(first)));
        }
      }
    }
    return gradient;
  }

  Graph& graph_;
  Combination lambda_;                               // of the inputs still to visit
  Combination cross_;                                // L_Iz
  std::map<std::pair<Expr, Expr>, Expr> curvature_;  // L_zy
  std::map<Expr, std::size_t> places_;
  Derivatives result_;
};

// The terms of a linear combination, each of one field, or nothing if there is another kind.
std::optional<FieldVector> separate_terms(Expr function) {
  Graph& graph = function.graph();
  FieldVector terms = zero_vector(graph);
  Combination pending{{function, graph.constant(1)}};
  while (!pending.empty()) {
    const auto [term, weight] = *pending.rbegin();
    pending.erase(std::prev(pending.end()));
    if (term.source() != kManyNodes) {
      const std::size_t field = term.varies() ? field_of({graph, term.source()}) : 0;
      add_term(terms.named, field, chain(weight, term));
    } else if (term.op() == Op::kScale) {
      add_term(pending, term.b(), chain(weight, term.a()));
    } else if (term.op() == Op::kAdd || term.op() == Op::kSubtract) {
      add_term(pending, term.a(), weight);
      add_term(pending, term.b(), term.op() == Op::kAdd ? weight : -weight);
    } else if (term.op() == Op::kSum &&
               term.a().source() == graph.leaf(Op::kVariable, 0, true).id()) {
      terms.each = terms.each + chain(weight, term.a());
    } else {
      return std::nullopt;
    }
  }
  return terms;
}

// The derivative of a function of one input.
Expr only_partial(Expr expr) {
  const Combination all = partials(expr);
  return all.empty() ? expr.graph().constant(0) : all.begin()->second;
}

std::map<std::size_t, Expr> by_field(const Combination& derivatives) {
  std::map<std::size_t, Expr> result;
  for (const auto& [input, derivative] : derivatives) result.emplace(field_of(input), derivative);
  return result;
}

}  // namespace

Derivatives differentiate(Expr function) { return Lagrangian(function).assemble(); }

std::map<std::size_t, Expr> dense_gradient(Expr function) {
  return by_field(partials(without_sums(function)));
}

SparseSymmetric dense_hessian(Expr function) {
  SparseSymmetric hessian;
  for (const auto& [row, first] : dense_gradient(function)) {
    for (const auto& [column, second] : by_field(partials(first))) {
      if (row <= column) hessian.emplace(std::pair(row, column), second);
    }
  }
  return hessian;
}

std::optional<std::array<FieldVector, 4>> separate(Expr function) {
  const auto terms = separate_terms(function);
  if (!terms) return std::nullopt;
  std::array<FieldVector, 4> orders{*terms};
  for (std::size_t order = 1; order < orders.size(); ++order) {
    orders[order].each = only_partial(orders[order - 1].each);
    for (const auto& [field, term] : orders[order - 1].named) {
      add_term(orders[order].named, field, only_partial(term));
    }
  }
  return orders;
}

}  // namespace mmc::formula
