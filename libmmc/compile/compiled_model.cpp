#include "libmmc/compile/compiled_model.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "libmmc/compile/builtins.h"
#include "libmmc/compile/model_formulas.h"
#include "libmmc/compile/translate.h"
#include "libmmc/input/decode.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

using formula::Expr;

constexpr std::size_t kMostCurvedFields = 100;  // the connection has n^3 components
constexpr std::size_t kStateVariables = 3;

const Builtin* find_builtin(const std::string& name) {
  for (const Builtin& builtin : builtins()) {
    if (name == builtin.name) return &builtin;
  }
  return nullptr;
}

// The numbers that are not parameters.
NumberNames option_names(const Setup& options) {
  NumberNames names;
  const std::size_t n = options.fields();
  for (std::size_t i = 0; i < 2 * n; ++i) {
    names.add(element_name(i < n ? "phi0" : "dphi0", i % n), {.first = kInitialFields + i});
  }
  if (!options.reheating) {
    names.add("N_pivot", {.first = kPivotEfolds, .range = kPositive});
  } else if (options.reheating->kind == Reheating::Kind::kEquationOfState) {
    names.add("w_reh", {.first = kReheatingW, .range = kEquationOfState});
    names.add("T_reh_GeV", {.first = kReheatingTemperature, .range = kPositive});
  }
  if (options.target_amplitude) names.add("A_s", {.first = kTargetAmplitude, .range = kPositive});
  return names;
}

// Reads the keys that hold formulas.
class FormulaReader {
 public:
  FormulaReader(const Tree& root, const std::vector<Table>& tables, CompiledModel& compiled)
      : root_(root),
        compiled_(compiled),
        n_(compiled.options.fields()),
        graph_(n_),
        parameters_(root, n_, compiled.numbers),
        symbols_(root, compiled.options.field_names, tables, parameters_, graph_) {}

  void read(PotentialCallback callback) {
    const std::optional<Expr> potential =
        callback ? std::nullopt : std::optional(read_potential(root_.at("potential")));
    const std::vector<Expr> metric = read_metric();
    if (const Tree* cdm = root_.find("cdm_isocurvature")) {
      compiled_.cdm = compile_potential(formula_of(*cdm, Variables::kFields), {});
    }
    read_decay_rates();
    read_end_condition();
    read_initial_state();
    symbols_.check_all_used();
    name_numbers();
    compiled_.options.formulas = std::make_shared<const ModelFormulas>(
        graph_, Expressions{potential, compiled_.metric ? metric : std::vector<Expr>(), {}});
    compiled_.potential = potential ? compile_potential(*potential, metric)
                                    : wrap_callback(std::move(callback), n_, metric);
  }

 private:
  Expr formula_of(const Tree& node, Variables variables) {
    return translate(parse_formula(node), variables, symbols_);
  }

  Expr read_potential(const Tree& node) {
    const std::string& text = node.text();
    if (const Builtin* builtin = find_builtin(text)) return read_builtin(node, *builtin);
    const Scope scope;
    std::vector<std::string> names = symbols_.value_names(scope);
    if (formula::is_name(text) && std::ranges::count(names, plain_symbols(text)) == 0 &&
        std::ranges::count(names, text) == 0) {
      names.clear();
      for (const Builtin& builtin : builtins()) names.emplace_back(builtin.name);
      node.fail("unknown built-in potential " + in_quotes(text) + suggestion(text, names));
    }
    return formula_of(node, Variables::kFields);
  }

  Expr read_builtin(const Tree& node, const Builtin& builtin) {
    if (builtin.fields != 0 && builtin.fields != n_) {
      node.fail(in_quotes(builtin.name) + " has " + std::to_string(builtin.fields) + " fields");
    }
    const std::string place = node.place() + ": " + in_quotes(builtin.name) + " takes " +
                              builtin.parameters + "; in " + builtin.formula;
    const Expr potential = translate({builtin.formula, place}, Variables::kFields, symbols_);
    if (n_ == 1 && builtin.initial_guess != nullptr) {
      const std::string initial_guess = std::string("sum(") + builtin.initial_guess + ")";
      compiled_.initial_guess =
          compile_function(translate({initial_guess, place}, Variables::kFields, symbols_), 1);
    }
    return potential;
  }

  // One formula for each field.
  std::vector<Expr> read_row(const Tree& row) {
    std::vector<Expr> entries;
    for (const Tree& item : row.items()) entries.push_back(formula_of(item, Variables::kFields));
    if (entries.size() != n_) {
      row.fail("expected " + std::to_string(n_) + " formulas, one for each field, but found " +
               std::to_string(entries.size()));
    }
    return entries;
  }

  std::vector<Expr> diagonal_matrix(const std::vector<Expr>& diagonal) {
    std::vector<Expr> entries(n_ * n_, graph_.constant(0));
    for (std::size_t i = 0; i < n_; ++i) entries[i * n_ + i] = diagonal[i];
    return entries;
  }

  std::vector<Expr> read_matrix(const Tree& node) {
    if (!node.is_list())
      return diagonal_matrix(std::vector(n_, formula_of(node, Variables::kFields)));
    if (node.items().empty() || !node.items().front().is_list())
      return diagonal_matrix(read_row(node));
    if (node.items().size() != n_) node.fail("expected one row for each field");
    std::vector<Expr> entries;
    for (const Tree& row : node.items())
      std::ranges::copy(read_row(row), std::back_inserter(entries));
    return entries;
  }

  std::vector<Expr> read_metric() {
    const Tree* node = root_.find("metric");
    if (node == nullptr) return {};
    if (n_ > kMostCurvedFields) {
      node->fail("a model with a metric has at most " + std::to_string(kMostCurvedFields) +
                 " fields");
    }
    std::vector<Expr> entries = read_matrix(*node);
    if (entries != diagonal_matrix(std::vector(n_, graph_.constant(1)))) {
      compiled_.metric = compile_metric(entries, node->place());
    }
    return entries;
  }

  void read_decay_rates() {
    const std::optional<Reheating>& reheating = compiled_.options.reheating;
    if (!reheating || reheating->kind != Reheating::Kind::kDecays) return;
    const Tree& node = root_.at("reheating").at("decay");
    std::map<Expr, std::size_t> known;
    for (const Expr rate :
         node.is_list() ? read_row(node) : std::vector(n_, formula_of(node, Variables::kFields))) {
      const auto [place, is_new] = known.try_emplace(rate, known.size());
      if (is_new) compiled_.decay_rates.push_back(compile_potential(rate, {}));
      compiled_.decay_rate_of_field.push_back(place->second);
    }
  }

  // Derivatives are taken by a graph's fields, so here each variable stands as one.
  PotentialBinder compile_surface(Expr condition) {
    formula::Graph graph(2 * n_ + 2);
    for (const auto& table : graph_.tables()) graph.add_table(*table);
    const Expr written_out = without_sums(condition);
    return compile_potential(copy_into(graph, {&written_out, 1}).front(), {});
  }

  void read_end_condition() {
    const Tree* end = root_.find("end");
    const Tree* when = end == nullptr ? nullptr : end->find("when");
    if (when == nullptr) return;
    const Expr condition = translate_condition(parse_formula(*when), symbols_);
    if (!condition.varies()) when->fail("the condition does not change as inflation goes on");
    compiled_.end_condition = compile_function(condition, 2 * n_ + 2);
    if (compiled_.options.end.on_condition) compiled_.end_surface = compile_surface(condition);
    compiled_.end_uses_start =
        std::ranges::any_of(formula::subexpressions({&condition, 1}), [](Expr part) {
          return part.op() == formula::Op::kParameter && part.node().index == kInitialFields;
        });
  }

  void read_initial_state() {
    const Tree* state = root_.find("initial_state");
    if (state == nullptr) return;
    const auto read = [&](const char* key) -> FunctionBinder {
      const Tree* node = state->find(key);
      if (node == nullptr) return {};
      return compile_function(formula_of(*node, Variables::kInitialState), kStateVariables);
    };
    compiled_.alpha = read("alpha");
    compiled_.beta = read("beta");
    compiled_.phase = read("phase");
  }

  void name_numbers() {
    NumberNames& names = compiled_.names;
    const NumberNames others = option_names(compiled_.options);
    parameters_.publish(names, others);
    for (const std::string& name : others.names()) names.add(name, *others.find(name));
    for (const std::string& name : names.names()) {
      const Slot& slot = *names.find(name);
      const bool is_initial = slot.first >= kInitialFields && slot.first < kInitialFields + 2 * n_;
      if (!is_initial && std::isnan(compiled_.numbers[slot.first])) {
        compiled_.left_to_priors.emplace_back(name, slot.first);
      }
    }
  }

  const Tree& root_;
  CompiledModel& compiled_;
  std::size_t n_;
  formula::Graph graph_;
  Parameters parameters_;
  Symbols symbols_;
};

}  // namespace

std::shared_ptr<const CompiledModel> compile_model(std::string_view bytes,
                                                   const std::filesystem::path& directory,
                                                   const PotentialCallback& callback) {
  const std::string text = decode_text(bytes);
  const Tree root = Tree::parse(text);
  if (root.is_null()) root.fail("it is empty; a model needs `fields`, `potential` and `initial`");
  root.allow({"fields", "potential", "parameters", "definitions", "tables", "metric", "initial",
              "pivot", "end", "reheating", "normalize", "cdm_isocurvature", "delta_N",
              "initial_state", "precision", "output", "priors"});
  if (callback && root.find("potential") != nullptr) {
    root.at("potential").fail("a model that takes V from a callback has no `potential`");
  }
  auto compiled = std::make_shared<CompiledModel>();
  read_options(root, *compiled);
  const std::vector<Table> tables = read_tables(root, directory);
  FormulaReader(root, tables, *compiled).read(callback);
  const std::span start(&compiled->numbers[kInitialFields], compiled->options.fields());
  if (std::isnan(start[0]) && (callback || !(compiled->priors || compiled->initial_guess))) {
    root.fail("the starting point is missing; add `initial: {phi: ...}`");
  }
  if (callback) check_callback(callback, start);
  compiled->text = standalone_text(text, root, tables);
  return compiled;
}

}  // namespace mmc
