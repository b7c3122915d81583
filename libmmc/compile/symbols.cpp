#include "libmmc/compile/symbols.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <numbers>
#include <string_view>

#include "libmmc/formula/complex.h"
#include "libmmc/formula/functions.h"
#include "libmmc/input/decode.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

using formula::Expr;
using formula::Op;

constexpr std::size_t kLongestName = 200;  // bytes
constexpr std::array<std::string_view, 2> kEndScalars{"epsilon", "N"};
constexpr std::array<std::string_view, 3> kStateScalars{"k", "H", "k_over_aH"};

std::span<const std::string_view> scalar_variables(Variables variables) {
  if (variables == Variables::kEnd) return kEndScalars;
  if (variables == Variables::kInitialState) return kStateScalars;
  return {};
}

bool has_fields(Variables variables) {
  return variables != Variables::kInitialState && variables != Variables::kSuperfields;
}

bool has_superfields(Variables variables) { return variables >= Variables::kSuperfields; }

// A table may take the name of any other function, and then hides it.
bool is_reserved_function(const std::string& name) {
  const formula::NamedFunction* function = formula::find_function(name);
  return name == "sum" || name == "double_sum" ||
         (function != nullptr && function <= formula::find_function("log10"));
}

// From "3" to 2, if there are that many fields.
std::optional<std::size_t> field_index(const std::string& digits, std::size_t fields) {
  std::size_t number = 0;
  const char* end = digits.data() + digits.size();
  const auto result = std::from_chars(digits.data(), end, number);
  if (result.ptr != end || number == 0 || number > fields || digits[0] == '0') return std::nullopt;
  return number - 1;
}

}  // namespace

formula::Syntax parse_formula(const Tree& node) {
  return {plain_symbols(node.text()), node.place()};
}

void check_name(const Tree& node, const std::string& name) {
  if (name.size() > kLongestName || !formula::is_name(plain_symbols(name))) {
    node.fail(in_quotes(name) +
              " is not a name: use letters, digits and _, and start with a letter");
  }
  if (name == "pi") node.fail("the name 'pi' is taken by the constant; choose another");
}

Symbols::Symbols(const Tree& root, const std::vector<std::string>& fields,
                 const std::vector<Table>& tables, Parameters& parameters, formula::Graph& graph)
    : parameters_(parameters), graph_(graph), roles_{{"phi", "the current field in a sum"}} {
  for (std::size_t i = 0; i < fields.size(); ++i) {
    fields_.emplace(plain_symbols(fields[i]), i);
    roles_.emplace(plain_symbols(fields[i]), "a field");
  }
  if (const Tree* section = root.find("parameters")) {
    for (const Tree& entry : section->entries()) claim(entry, "a parameter");
  }
  if (const Tree* section = root.find("definitions")) {
    std::size_t length = 0;
    for (const Tree& entry : section->entries()) {
      length += entry.text().size();
      if (length > formula::kLongestFormula) {
        entry.fail(
            "the definitions together are longer than the limit of a million characters; write "
            "terms that repeat over the fields with sum(...)");
      }
      claim(entry, "a definition");
      definitions_.emplace(plain_symbols(entry.key()),
                           Named<formula::Syntax>{&entry, parse_formula(entry)});
    }
  }
  for (const auto& [entry, x, y] : tables) {
    claim(*entry, "a table");
    const std::string name = plain_symbols(entry->key());
    if (is_reserved_function(name)) {
      entry->fail("the name " + in_quotes(name) + " is taken by a function; rename this table");
    }
    tables_.emplace(name, Named<std::uint32_t>{entry, graph.add_table({entry->key(), x, y})});
  }
  if (const Tree* section = root.find("supergravity"))
    claim_superfields(section->at("superfields"));
}

void Symbols::claim_superfields(const Tree& section) {
  for (const Tree& entry : section.entries()) {
    const std::string name = plain_symbols(entry.key());
    // K and W have no real fields, so a superfield may share its name with one.
    if (name != "phi" && !fields_.contains(name)) claim(entry, "a superfield");
    if (!superfields_.emplace(name, superfields_.size()).second) {
      entry.fail("the superfield " + in_quotes(name) + " is given twice; remove one");
    }
  }
}

void Symbols::claim(const Tree& entry, const char* role) {
  check_name(entry, entry.key());
  const auto [first, is_new] = roles_.emplace(plain_symbols(entry.key()), role);
  if (!is_new)
    entry.fail("the name " + in_quotes(entry.key()) + " is taken by " + first->second +
               "; rename one of them");
}

std::optional<Symbols::List> Symbols::variable_list(const std::string& name, Variables kind) const {
  const bool is_phi = name == "phi" || (name == "\u03C6" && !roles_.contains(name));
  if (is_phi && has_fields(kind)) return List{Op::kVariable, 0};
  if (kind != Variables::kEnd || roles_.contains(name)) return std::nullopt;
  if (name == "dphi_dN") return List{Op::kVariable, graph_.fields()};
  if (name == "phi0") return List{Op::kParameter, kInitialFields};
  return std::nullopt;
}

Expr Symbols::current(const std::string& name, List list, const Scope& scope) {
  if (graph_.fields() == 1 || (scope.in_sum && !scope.row)) {
    return graph_.leaf(list.op, list.first, true);
  }
  if (scope.row)
    throw MisplacedName{"inside double_sum(...), write " + name + "_I or " + name + "_J"};
  throw MisplacedName{in_quotes(name) + " has one value for each field: use it inside sum(...)" +
                      (name == "dphi_dN" ? "" : ", or name one, as in " + element_name(name, 0))};
}

std::optional<Expr> Symbols::variable(const std::string& name, const Scope& scope) {
  const std::size_t n = graph_.fields();
  const auto scalars = scalar_variables(scope.variables);
  if (const auto found = std::ranges::find(scalars, name); found != scalars.end()) {
    if (roles_.contains(name)) {
      throw MisplacedName{in_quotes(name) + " is both a variable here and " + roles_.at(name) +
                          "; rename the latter"};
    }
    const auto position = static_cast<std::size_t>(found - scalars.begin());
    return graph_.leaf(Op::kVariable, position + (scope.variables == Variables::kEnd ? 2 * n : 0),
                       false);
  }
  const auto list = variable_list(name, scope.variables);
  if (list && scope.in_sum) return current(name, *list, scope);
  if (const auto field = fields_.find(name); field != fields_.end()) {
    if (has_fields(scope.variables)) return graph_.leaf(Op::kVariable, field->second, false);
    throw MisplacedName{"this formula cannot depend on the field " + in_quotes(name) +
                        (scope.variables == Variables::kSuperfields
                             ? "; write it with the superfields"
                             : "; write it with k, H and k_over_aH")};
  }
  if (scope.variables == Variables::kEnd && name.starts_with('d') && name.ends_with("_dN")) {
    const auto field = fields_.find(name.substr(1, name.size() - 4));
    if (field != fields_.end()) return graph_.leaf(Op::kVariable, n + field->second, false);
  }
  return list ? std::optional(current(name, *list, scope)) : std::nullopt;
}

std::optional<Expr> Symbols::superfield(const std::string& name, const Scope& scope) {
  const auto found = superfields_.find(name);
  if (found == superfields_.end()) return std::nullopt;
  if (has_superfields(scope.variables)) {
    if (scope.variables == Variables::kFieldsAndSuperfields && fields_.contains(name)) {
      throw MisplacedName{in_quotes(name) + " is both a field and a superfield; rename one"};
    }
    return complex_variable(graph_, found->second);
  }
  if (name == "phi" || fields_.contains(name)) return std::nullopt;
  throw MisplacedName{"only K, W and `potential` can use the superfield " + in_quotes(name) +
                      "; write this with the real fields"};
}

std::optional<Expr> Symbols::parameter(const std::string& name, const Scope& scope) {
  Parameter* found = parameters_.find(name);
  if (found == nullptr) return std::nullopt;
  if (found->shape == Parameter::Shape::kMatrix) {
    if (!scope.row)
      throw MisplacedName{in_quotes(name) + " is a matrix: use it in double_sum(...)"};
    return graph_.leaf(Op::kParameter, parameters_.per_field(*found) + *scope.row * graph_.fields(),
                       true);
  }
  if (found->shape == Parameter::Shape::kList || (scope.in_sum && !scope.row)) {
    return current(name, {Op::kParameter, parameters_.per_field(*found)}, scope);
  }
  found->used_whole = true;
  return graph_.leaf(Op::kParameter, found->first, false);
}

std::optional<Expr> Symbols::element(const std::string& name, const Scope& scope) {
  const std::size_t split = name.rfind('_');
  if (split == std::string::npos) return std::nullopt;
  const std::string stem = name.substr(0, split);
  const std::string suffix = name.substr(split + 1);
  const bool runs = scope.row && suffix == "J";
  const auto index = scope.row && suffix == "I" ? scope.row : field_index(suffix, graph_.fields());
  if (!runs && !index) return std::nullopt;
  auto list = variable_list(stem, scope.variables);
  Parameter* found = parameters_.find(stem);
  if (!list && found != nullptr && found->shape != Parameter::Shape::kMatrix) {
    // Beside one number `c`, a name like c_1 is more likely a parameter that was forgotten.
    if (found->shape == Parameter::Shape::kNumber && !found->optional && !scope.row)
      return std::nullopt;
    list = List{Op::kParameter, parameters_.per_field(*found)};
  }
  if (!list) return std::nullopt;
  return graph_.leaf(list->op, list->first + index.value_or(0), runs);
}

std::optional<Expr> Symbols::value(const std::string& name, const Scope& scope) {
  if (const auto found = superfield(name, scope)) return found;
  if (const auto found = variable(name, scope)) return found;
  if (definitions_.contains(name)) return std::nullopt;
  // A key of `priors` may name an element, and not a parameter of its own.
  if (!roles_.contains(name)) {
    if (const auto found = element(name, scope)) return found;
  }
  if (const auto found = parameter(name, scope)) return found;
  if (name == "pi" || name == "\u03C0") return graph_.constant(std::numbers::pi);
  if (name == "i" && is_complex(scope.variables)) return imaginary_unit(graph_);
  return std::nullopt;
}

bool Symbols::gives_value_to(const std::string& name) const {
  return definitions_.contains(name) || parameters_.find(name) != nullptr;
}

const formula::Syntax* Symbols::definition(const std::string& name) {
  const auto found = definitions_.find(name);
  if (found == definitions_.end()) return nullptr;
  found->second.used = true;
  return &found->second.value;
}

std::optional<std::uint32_t> Symbols::table(const std::string& name) {
  const auto found = tables_.find(name);
  if (found == tables_.end()) return std::nullopt;
  found->second.used = true;
  return found->second.value;
}

std::vector<std::string> Symbols::value_names(const Scope& scope) const {
  std::vector<std::string> names = parameters_.names();
  for (const auto& [name, definition] : definitions_) names.push_back(name);
  for (const std::string_view name : scalar_variables(scope.variables)) names.emplace_back(name);
  if (has_fields(scope.variables)) {
    if (scope.in_sum || graph_.fields() == 1) names.emplace_back("phi");
    for (const auto& [name, index] : fields_) {
      names.push_back(name);
      if (scope.variables == Variables::kEnd) names.push_back("d" + name + "_dN");
    }
  }
  if (has_superfields(scope.variables)) {
    for (const auto& [name, index] : superfields_) names.push_back(name);
  }
  names.emplace_back("pi");
  return names;
}

std::vector<std::string> Symbols::table_names() const {
  std::vector<std::string> names;
  names.reserve(tables_.size());
  for (const auto& [name, table] : tables_) names.push_back(name);
  return names;
}

void Symbols::check_all_used() const {
  const auto check = [](const auto& all) {
    for (const auto& [name, named] : all) {
      if (!named.used)
        named.entry->fail("no formula uses " + in_quotes(name) + "; use it, or remove it");
    }
  };
  check(definitions_);
  check(tables_);
}

}  // namespace mmc
