#include "libmmc/compile/model_formulas.h"

#include <algorithm>

namespace mmc {
namespace {

using formula::Expr;
using formula::kNoNode;
using formula::Node;
using formula::NodeId;

// Lists all that the roots are made of in `nodes`, and returns the roots' positions there.
std::vector<NodeId> list_nodes(std::span<const Expr> roots, std::vector<Node>& nodes) {
  const std::vector<Expr> parts = formula::subexpressions(roots);
  const auto position = [&](NodeId id) {
    if (id == kNoNode) return id;
    return static_cast<NodeId>(std::ranges::lower_bound(parts, id, {}, &Expr::id) - parts.begin());
  };
  nodes.reserve(parts.size());
  for (const Expr part : parts) {
    Node& node = nodes.emplace_back(part.node());
    node.a = position(node.a);
    node.b = position(node.b);
  }
  std::vector<NodeId> positions;
  positions.reserve(roots.size());
  for (const Expr root : roots) positions.push_back(position(root.id()));
  return positions;
}

std::vector<Expr> make_nodes(formula::Graph& graph, std::span<const Node> nodes,
                             std::span<const NodeId> roots) {
  std::vector<Expr> made;
  made.reserve(nodes.size());
  for (Node node : nodes) {
    if (node.a == kNoNode) {
      made.push_back(node.op == formula::Op::kConstant
                         ? graph.constant(node.value)
                         : graph.leaf(node.op, node.index, node.per_field));
      continue;
    }
    node.a = made[node.a].id();
    if (node.b != kNoNode) node.b = made[node.b].id();
    made.push_back(graph.make(node));
  }
  std::vector<Expr> results;
  results.reserve(roots.size());
  for (const NodeId root : roots) results.push_back(made[root]);
  return results;
}

}  // namespace

std::vector<Expr> copy_into(formula::Graph& graph, std::span<const Expr> roots) {
  std::vector<Node> nodes;
  const std::vector<NodeId> positions = list_nodes(roots, nodes);
  return make_nodes(graph, nodes, positions);
}

ModelFormulas::ModelFormulas(const formula::Graph& graph, const Expressions& expressions,
                             std::vector<TablePoints> table_points)
    : fields_(graph.fields()),
      tables_(graph.tables()),
      table_points_(std::move(table_points)),
      has_potential_(expressions.potential),
      has_coupling_(expressions.coupling) {
  std::vector<Expr> roots = expressions.metric;
  if (expressions.potential) roots.push_back(*expressions.potential);
  if (expressions.coupling) roots.push_back(*expressions.coupling);
  roots_ = list_nodes(roots, nodes_);
}

Expressions ModelFormulas::rebuild(formula::Graph& graph, const Tables& tables) const {
  for (const auto& table : tables) graph.add_table(*table);
  Expressions expressions{.potential{}, .metric = make_nodes(graph, nodes_, roots_), .coupling{}};
  const auto take_last = [&] {
    const Expr last = expressions.metric.back();
    expressions.metric.pop_back();
    return last;
  };
  if (has_coupling_) expressions.coupling = take_last();
  if (has_potential_) expressions.potential = take_last();
  return expressions;
}

ModelFormulas::Slot& ModelFormulas::slot(std::type_index program) const {
  const std::lock_guard lock(mutex_);
  return programs_[program];
}

}  // namespace mmc
