// What the names in a model's formulas stand for.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <tuple>
#include <vector>

#include "libmmc/compile/parameters.h"
#include "libmmc/formula/graph.h"
#include "libmmc/formula/syntax.h"
#include "libmmc/input/tables.h"

namespace mmc {

// The variables of a formula.
enum class Variables : std::uint8_t {
  kFields,
  kEnd,           // those of EndRule
  kInitialState,  // those of InitialState
  // The rest also have i, as formula/complex.h describes.
  kComplexFields,
  kSuperfields,
  kFieldsAndSuperfields,
};

inline bool is_complex(Variables variables) { return variables >= Variables::kComplexFields; }

struct Scope {
  Variables variables = Variables::kFields;
  bool in_sum = false;
  std::optional<std::size_t> row;  // inside double_sum(): I, while J runs over the fields

  // By hand, since libc++ 16 cannot order an optional with <=>.
  bool operator==(const Scope&) const = default;
  std::strong_ordering operator<=>(const Scope& other) const {
    return std::tuple(variables, in_sum, row.value_or(SIZE_MAX)) <=>
           std::tuple(other.variables, other.in_sum, other.row.value_or(SIZE_MAX));
  }
};

// Thrown for a name that exists, but cannot be used where it stands.
struct MisplacedName : std::runtime_error {
  explicit MisplacedName(const std::string& problem) : std::runtime_error(problem) {}
};

class Symbols {
 public:
  // Fails on names that are malformed or taken twice. The arguments must outlive this.
  Symbols(const Tree& root, const std::vector<std::string>& fields,
          const std::vector<Table>& tables, Parameters& parameters, formula::Graph& graph);

  [[nodiscard]] formula::Graph& graph() const { return graph_; }

  // A variable, a parameter or a constant.
  std::optional<formula::Expr> value(const std::string& name, const Scope& scope);

  // Whether this is a parameter, a key of `priors` or a definition.
  [[nodiscard]] bool gives_value_to(const std::string& name) const;

  const formula::Syntax* definition(const std::string& name);
  std::optional<std::uint32_t> table(const std::string& name);

  [[nodiscard]] std::vector<std::string> value_names(const Scope& scope) const;
  [[nodiscard]] std::vector<std::string> table_names() const;

  // Fails on a definition or table that no formula has used.
  void check_all_used() const;

 private:
  template <class Value>
  struct Named {
    const Tree* entry;
    Value value;
    bool used = false;
  };
  // One value for each field, from `first` on.
  struct List {
    formula::Op op;
    std::size_t first;
  };

  void claim_superfields(const Tree& section);
  void claim(const Tree& entry, const char* role);
  std::optional<formula::Expr> variable(const std::string& name, const Scope& scope);
  std::optional<formula::Expr> superfield(const std::string& name, const Scope& scope);
  std::optional<formula::Expr> parameter(const std::string& name, const Scope& scope);
  std::optional<formula::Expr> element(const std::string& name, const Scope& scope);
  [[nodiscard]] std::optional<List> variable_list(const std::string& name, Variables kind) const;
  formula::Expr current(const std::string& name, List list, const Scope& scope);

  Parameters& parameters_;
  formula::Graph& graph_;
  std::map<std::string, std::size_t> fields_;
  std::map<std::string, std::size_t> superfields_;
  std::map<std::string, const char*> roles_;
  std::map<std::string, Named<formula::Syntax>> definitions_;
  std::map<std::string, Named<std::uint32_t>> tables_;
};

// The formula that a node of the model file holds.
formula::Syntax parse_formula(const Tree& node);

// Fails at `node` unless a formula could use `name` for something of the model's own.
void check_name(const Tree& node, const std::string& name);

}  // namespace mmc
