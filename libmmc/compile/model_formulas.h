// The expressions of V and of the metric, kept so that a stage can compile what it alone needs,
// such as third derivatives, when it is first asked. Setup::numbers holds their parameters.
#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <typeindex>
#include <vector>

#include "libmmc/formula/graph.h"
#include "libmmc/support/lazy.h"

namespace mmc {

// In the Einstein frame. The variables are the fields.
struct Expressions {
  std::optional<formula::Expr> potential;  // nothing if a callback gives V
  std::vector<formula::Expr> metric;       // n by n, by rows; empty if flat
  std::optional<formula::Expr> coupling;   // F of `gravity`, which must be positive
};

// Copies the roots into another graph, which must have the same tables. Operands keep their order.
std::vector<formula::Expr> copy_into(formula::Graph& graph, std::span<const formula::Expr> roots);

struct TablePoints {
  std::string name;
  std::vector<double> x;
  std::vector<double> y;
};

class ModelFormulas {
 public:
  ModelFormulas(const formula::Graph& graph, const Expressions& expressions,
                std::vector<TablePoints> table_points);

  // Program(expressions), built once for the model and all its copies, by whichever thread first
  // asks. The expressions last only for that call, in a graph of their own, so no program depends
  // on which others were built before it.
  template <class Program>
  const Program& compiled() const {
    return *static_cast<const Program*>(slot(typeid(Program))
                                            .get([&] {
                                              formula::Graph graph(fields_);
                                              return std::make_shared<const Program>(
                                                  rebuild(graph, tables_));
                                            })
                                            .get());
  }

  using Tables = std::vector<std::shared_ptr<const formula::Spline>>;

  // The expressions in `graph`, which must be new, with these in place of the model's tables.
  Expressions rebuild(formula::Graph& graph, const Tables& tables) const;

  [[nodiscard]] const std::vector<TablePoints>& table_points() const { return table_points_; }

 private:
  using Slot = Lazy<std::shared_ptr<const void>>;

  Slot& slot(std::type_index program) const;

  std::size_t fields_;
  Tables tables_;
  std::vector<TablePoints> table_points_;
  bool has_potential_;
  bool has_coupling_;
  std::vector<formula::Node> nodes_;    // whose operands are positions in this list
  std::vector<formula::NodeId> roots_;  // the metric, then V, then F
  mutable std::mutex mutex_;
  mutable std::map<std::type_index, Slot> programs_;
};

}  // namespace mmc
