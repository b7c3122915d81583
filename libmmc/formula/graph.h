// Expressions as a graph in which equal subexpressions are one node.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <unordered_map>
#include <vector>

#include "libmmc/formula/op.h"
#include "libmmc/formula/spline.h"

namespace mmc::formula {

// Operands have smaller ids than their users, so no walk of the graph needs recursion.
using NodeId = std::uint32_t;
inline constexpr NodeId kNoNode = UINT32_MAX;
inline constexpr NodeId kManyNodes = UINT32_MAX - 1;

struct Node {
  Op op = Op::kConstant;
  bool per_field = false;  // has one value for each field, as inside sum()
  NodeId a = kNoNode;
  NodeId b = kNoNode;
  std::uint32_t index = 0;  // of a parameter or variable (the first, if per_field), or of a table
  double value = 0;         // a constant, or the order of a table's derivative
  double low = 0;           // what rounding left out of a constant

  bool operator==(const Node& other) const;
};

class Graph;

// A handle to a node. algebra.h has its operators.
class Expr {
 public:
  Expr() = default;
  Expr(Graph& graph, NodeId id) : graph_(&graph), id_(id) {}

  [[nodiscard]] Graph& graph() const { return *graph_; }
  [[nodiscard]] NodeId id() const { return id_; }
  [[nodiscard]] Node node() const;
  [[nodiscard]] Op op() const { return node().op; }
  [[nodiscard]] Expr a() const { return {*graph_, node().a}; }
  [[nodiscard]] Expr b() const { return {*graph_, node().b}; }
  [[nodiscard]] std::vector<Expr> operands() const;
  [[nodiscard]] bool per_field() const { return node().per_field; }
  [[nodiscard]] bool is_constant() const { return op() == Op::kConstant; }
  [[nodiscard]] bool is(double value) const { return is_constant() && node().value == value; }

  // The one variable that this depends on; else kNoNode, or kManyNodes (as for a sum).
  [[nodiscard]] NodeId source() const;
  [[nodiscard]] bool varies() const { return source() != kNoNode; }
  [[nodiscard]] bool is_affine() const;  // in the variables

  bool operator==(const Expr& other) const { return id_ == other.id_; }
  std::strong_ordering operator<=>(const Expr& other) const { return id_ <=> other.id_; }

 private:
  Graph* graph_ = nullptr;
  NodeId id_ = kNoNode;
};

class Graph {
 public:
  explicit Graph(std::size_t fields) : fields_(fields) {}
  Graph(const Graph&) = delete;
  Graph& operator=(const Graph&) = delete;

  [[nodiscard]] std::size_t fields() const { return fields_; }

  // A number of up to 15 digits is taken as that decimal, which matters in extended precision.
  Expr constant(double value);
  Expr leaf(Op op, std::size_t index, bool per_field);

  // Makes exactly this operation, or its value if the operands are constants.
  Expr make(Op op, Expr a, Expr b = {});
  Expr make(Node node);

  // Counts one step of work. Throws once the formulas have taken too many.
  void charge();

  std::uint32_t add_table(Spline table);
  [[nodiscard]] const std::vector<std::shared_ptr<const Spline>>& tables() const { return tables_; }

 private:
  friend class Expr;

  struct Entry {
    Node node;
    NodeId source;
    bool affine;
  };
  struct Hash {
    std::size_t operator()(const Node& node) const;
  };

  [[nodiscard]] Entry describe(const Node& node) const;
  Expr intern(const Node& node);

  std::size_t fields_;
  std::size_t work_ = 0;
  std::vector<Entry> entries_;
  std::unordered_map<Node, NodeId, Hash> ids_;
  std::vector<std::shared_ptr<const Spline>> tables_;
};

inline Node Expr::node() const { return graph_->entries_[id_].node; }
inline NodeId Expr::source() const { return graph_->entries_[id_].source; }
inline bool Expr::is_affine() const { return graph_->entries_[id_].affine; }

// The roots and all that they are made of, operands first.
std::vector<Expr> subexpressions(std::span<const Expr> roots);

// The same function with each sum written out field by field.
Expr without_sums(Expr root);

}  // namespace mmc::formula
