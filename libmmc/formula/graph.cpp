#include "libmmc/formula/graph.h"

#include <algorithm>
#include <bit>
#include <unordered_set>
#include <utility>

#include "libmmc/formula/double_double.h"
#include "libmmc/support/error.h"

namespace mmc::formula {
namespace {

// These bound reading to a few seconds and 200 MB.
constexpr std::size_t kMostNodes = 1'000'000;
constexpr std::size_t kMostWork = 20'000'000;

[[noreturn]] void refuse_size() {
  throw Error(Reason::kBadInput,
              "the formulas and their derivatives are too large (the limit is a million "
              "operations); write terms that repeat over the fields with sum(...)");
}

NodeId merge_sources(NodeId a, NodeId b) {
  if (a == kNoNode) return b;
  return b == kNoNode || a == b ? a : kManyNodes;
}

}  // namespace

bool Node::operator==(const Node& other) const {
  return op == other.op && per_field == other.per_field && a == other.a && b == other.b &&
         index == other.index && low == other.low &&
         std::bit_cast<std::uint64_t>(value) == std::bit_cast<std::uint64_t>(other.value);
}

std::vector<Expr> Expr::operands() const {
  if (node().a == kNoNode) return {};
  if (node().b == kNoNode) return {a()};
  return {a(), b()};
}

std::size_t Graph::Hash::operator()(const Node& node) const {
  auto hash = std::bit_cast<std::uint64_t>(node.value);
  for (const std::uint32_t part :
       {static_cast<std::uint32_t>(node.op), node.a, node.b, node.index}) {
    hash = (std::rotl(hash, 23) ^ part) * 0x9E3779B97F4A7C15U;
  }
  return hash;
}

void Graph::charge() {
  if (++work_ > kMostWork) refuse_size();
}

Expr Graph::constant(double value) {
  return intern({.value = value, .low = as_decimal(value).low});
}

Expr Graph::leaf(Op op, std::size_t index, bool per_field) {
  return intern({.op = op,
                 .per_field = per_field && fields_ > 1,
                 .index = static_cast<std::uint32_t>(index)});
}

Expr Graph::make(Op op, Expr a, Expr b) { return make({.op = op, .a = a.id(), .b = b.id()}); }

Expr Graph::make(Node node) {
  if (node.a == kNoNode) return intern(node);
  const Node a = entries_[node.a].node;
  const Node b = node.b == kNoNode ? a : entries_[node.b].node;
  if (node.op >= kFirstArithmetic && a.op == Op::kConstant && b.op == Op::kConstant) {
    const double value = evaluate(node.op, a.value, b.value);
    const DoubleDouble exact =
        evaluate(node.op, DoubleDouble{a.value, a.low}, DoubleDouble{b.value, b.low});
    const double low = (exact.high - value) + exact.low;
    return intern({.value = value, .low = std::isfinite(low) ? low : 0});
  }
  node.per_field = node.op != Op::kSum && (a.per_field || b.per_field);
  return intern(node);
}

Graph::Entry Graph::describe(const Node& node) const {
  if (node.a == kNoNode) {
    return {node, node.op == Op::kVariable ? static_cast<NodeId>(entries_.size()) : kNoNode, true};
  }
  const Entry& a = entries_[node.a];
  const Entry& b = node.b == kNoNode ? a : entries_[node.b];
  const NodeId source = merge_sources(a.source, b.source);
  if (source == kNoNode) return {node, source, true};
  if (node.op == Op::kSum) return {node, kManyNodes, a.affine};
  const bool linear = node.op == Op::kAdd || node.op == Op::kSubtract || node.op == Op::kScale;
  return {node, source, linear && a.affine && b.affine};
}

Expr Graph::intern(const Node& node) {
  charge();
  const auto [place, is_new] = ids_.try_emplace(node, static_cast<NodeId>(entries_.size()));
  if (is_new) {
    if (entries_.size() == kMostNodes) refuse_size();
    entries_.push_back(describe(node));
  }
  return {*this, place->second};
}

std::uint32_t Graph::add_table(Spline table) {
  tables_.push_back(std::make_shared<const Spline>(std::move(table)));
  return static_cast<std::uint32_t>(tables_.size() - 1);
}

std::vector<Expr> subexpressions(std::span<const Expr> roots) {
  std::vector<Expr> found;
  std::unordered_set<NodeId> seen;
  const auto visit = [&](Expr expr) {
    expr.graph().charge();
    if (seen.insert(expr.id()).second) found.push_back(expr);
  };
  for (const Expr root : roots) visit(root);
  for (std::size_t next = 0; next < found.size();) {
    for (const Expr operand : found[next++].operands()) visit(operand);
  }
  std::sort(found.begin(), found.end());
  return found;
}

Expr without_sums(Expr root) {
  Graph& graph = root.graph();
  std::unordered_map<NodeId, std::vector<Expr>> elements;
  const auto element = [&](NodeId id, std::size_t field) {
    if (id == kNoNode) return Expr();
    const std::vector<Expr>& all = elements.at(id);
    return all[all.size() == 1 ? 0 : field];
  };
  const auto rebuild = [&](Node node, std::size_t field) {
    if (node.op == Op::kConstant) return graph.make(node);
    if (node.a == kNoNode) return graph.leaf(node.op, node.index + field, false);
    if (node.op == Op::kSum) {
      Expr total = element(node.a, 0);
      for (std::size_t i = 1; i < graph.fields(); ++i) {
        total = graph.make(Op::kAdd, total, element(node.a, i));
      }
      return total;
    }
    node.a = element(node.a, field).id();
    node.b = element(node.b, field).id();
    return graph.make(node);
  };
  for (const Expr expr : subexpressions({&root, 1})) {
    std::vector<Expr> rebuilt(expr.per_field() ? graph.fields() : 1);
    for (std::size_t i = 0; i < rebuilt.size(); ++i) rebuilt[i] = rebuild(expr.node(), i);
    elements.emplace(expr.id(), std::move(rebuilt));
  }
  return element(root.id(), 0);
}

}  // namespace mmc::formula
