#include "libmmc/compile/compiled_model.h"

#include <algorithm>
#include <boost/algorithm/string/split.hpp>
#include <cmath>
#include <utility>

#include "libmmc/compile/builtins.h"
#include "libmmc/compile/jordan_frame.h"
#include "libmmc/compile/model_formulas.h"
#include "libmmc/compile/supergravity.h"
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
        symbols_(root, compiled.options.field_names, tables, parameters_, graph_) {
    for (const auto& [entry, x, y] : tables) table_points_.push_back({entry->key(), x, y});
  }

  void read(PotentialCallback callback) {
    const Expressions expressions =
        root_.find("supergravity") != nullptr ? read_superfields() : read_fields(!callback);
    if (const Tree* cdm = root_.find("cdm_isocurvature")) {
      compiled_.cdm = compile_potential(formula_of(*cdm, Variables::kFields), {});
    }
    read_decay_rates();
    read_end_condition();
    read_initial_state();
    symbols_.check_all_used();
    name_numbers();
    compiled_.options.formulas =
        std::make_shared<const ModelFormulas>(graph_, expressions, std::move(table_points_));
    compiled_.potential = expressions.potential
                              ? compile_potential(*expressions.potential, companions_)
                              : wrap_callback(std::move(callback), n_, companions_);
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

  void require_parameters(const Tree& node, const Builtin& builtin) {
    std::vector<std::string> wanted;
    boost::split(
        wanted, std::string_view(builtin.parameters), [](char c) { return c == ',' || c == ' '; },
        boost::token_compress_on);
    const auto missing = std::ranges::find_if_not(
        wanted, [&](const std::string& name) { return symbols_.gives_value_to(name); });
    if (missing == wanted.end()) return;
    std::string advice = "add " + *missing + " to `parameters`";
    const auto& names = parameters_.names();
    const auto stray = std::ranges::find_if(
        names, [&](const std::string& name) { return std::ranges::count(wanted, name) == 0; });
    if (stray != names.end() && !compiled_.priors) {
      const std::string rename = "rename " + *stray + " to " + *missing;
      advice = *stray + "2" == *missing ? rename + " and square its value"
                                        : advice + ", or " + rename + " if it means that";
    }
    node.fail(in_quotes(builtin.name) + " is " + builtin.formula + ", and takes " +
              builtin.parameters + "; " + advice);
  }

  Expr read_builtin(const Tree& node, const Builtin& builtin) {
    if (builtin.fields != 0 && builtin.fields != n_) {
      node.fail(in_quotes(builtin.name) + " has " + std::to_string(builtin.fields) +
                " fields; set `fields` to match");
    }
    require_parameters(node, builtin);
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
               std::to_string(entries.size()) +
               (entries.size() < n_
                    ? "; add the others"
                    : "; remove the others, or put a formula with commas in quotes"));
    }
    return entries;
  }

  std::vector<Expr> diagonal_matrix(const std::vector<Expr>& diagonal) {
    std::vector<Expr> entries(n_ * n_, graph_.constant(0));
    for (std::size_t i = 0; i < n_; ++i) entries[i * n_ + i] = diagonal[i];
    return entries;
  }

  std::vector<Expr> identity_matrix() {
    return diagonal_matrix(std::vector(n_, graph_.constant(1)));
  }

  std::vector<Expr> read_matrix(const Tree& node) {
    if (!node.is_list())
      return diagonal_matrix(std::vector(n_, formula_of(node, Variables::kFields)));
    if (node.items().empty() || !node.items().front().is_list())
      return diagonal_matrix(read_row(node));
    if (node.items().size() != n_) node.fail("give one row for each field");
    std::vector<Expr> entries;
    for (const Tree& row : node.items())
      std::ranges::copy(read_row(row), std::back_inserter(entries));
    return entries;
  }

  // Compiles the metric and returns its entries, or nothing if it is flat.
  std::vector<Expr> keep_metric(const MetricFormula& metric, const Tree& source) {
    std::vector<Expr> entries = metric.entries();
    if (entries == identity_matrix()) return {};
    compiled_.metric = compile_metric(metric.base, source.place(), metric.omega);
    companions_ = metric.base;
    if (metric.omega) companions_.push_back(*metric.omega);
    return entries;
  }

  void check_curved_size(const Tree& source) const {
    if (n_ <= kMostCurvedFields) return;
    source.fail("a model with a metric has at most " + std::to_string(kMostCurvedFields) +
                " fields; use fewer, or canonical ones");
  }

  Expressions read_fields(bool has_potential) {
    Expressions expressions;
    if (has_potential) expressions.potential = read_potential(root_.at("potential"));
    const Tree* given = root_.find("metric");
    const Tree* gravity = root_.find("gravity");
    if (given == nullptr && gravity == nullptr) return expressions;
    const Tree& source = given != nullptr ? *given : *gravity;
    check_curved_size(source);
    MetricFormula metric{given != nullptr ? read_matrix(*given) : identity_matrix(), {}};
    if (gravity != nullptr) metric = leave_jordan_frame(*gravity, metric.base, expressions);
    expressions.metric = keep_metric(metric, source);
    return expressions;
  }

  MetricFormula leave_jordan_frame(const Tree& gravity, const std::vector<Expr>& metric,
                                   Expressions& expressions) {
    gravity.allow({"coupling", "formulation"});
    const Tree* choice = gravity.find("formulation");
    const auto formulation =
        static_cast<Formulation>(choice == nullptr ? 0 : choice->choice({"metric", "palatini"}));
    const Expr coupling = formula_of(gravity.at("coupling"), Variables::kFields);
    expressions.coupling = coupling;
    expressions.potential = einstein_potential(expressions.potential.value(), coupling);
    compiled_.initial_guess = nullptr;  // a built-in's slope is not that of V / F^2
    MetricFormula einstein = einstein_metric(metric, coupling, formulation);
    const std::vector<Expr> entries = einstein.entries();
    for (std::size_t i = 0; i < n_; ++i) {
      if (entries[i * n_ + i].is(0)) {
        gravity.fail("the field " + in_quotes(compiled_.options.field_names[i]) +
                     " has no kinetic term in the Einstein frame either, so it is a constraint; "
                     "eliminate it, or give it one in `metric`");
      }
    }
    return einstein;
  }

  Expressions read_superfields() {
    const Tree& section = root_.at("supergravity");
    check_curved_size(section);
    auto [potential, metric] =
        read_supergravity(root_, compiled_.options.field_names, symbols_, compiled_.numbers);
    return {potential, keep_metric({std::move(metric), {}}, section), std::nullopt};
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
    if (!condition.varies())
      when->fail(
          "the condition does not change as inflation goes on; make it depend on a field, epsilon "
          "or N");
    compiled_.end_condition = compile_function(condition, 2 * n_ + 2);
    if (compiled_.options.end.on_condition) compiled_.end_surface = compile_surface(condition);
    for (const Expr part : formula::subexpressions({&condition, 1})) {
      const auto is = [&](formula::Op op, std::size_t index) {
        return part.op() == op && part.node().index == index;
      };
      // The end would move with the start. A built-in has a start of its own to count N from.
      const bool has_own = compiled_.initial_guess && !compiled_.options.initial.near;
      if (is(formula::Op::kParameter, kInitialFields) ||
          (is(formula::Op::kVariable, 2 * n_ + 1) && !has_own)) {
        compiled_.finds_start = false;
      }
    }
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
  std::vector<TablePoints> table_points_;
  std::vector<Expr> companions_;  // the formulas of the metric
};

void refuse_conflicts(const Tree& root, bool has_callback) {
  for (const char* key : {"potential", "gravity", "supergravity"}) {
    if (const Tree* node = has_callback ? root.find(key) : nullptr) {
      node->fail("a model that takes V from a callback has no `" + std::string(key) +
                 "`; remove it, and let the callback give V in the Einstein frame");
    }
  }
  if (root.find("supergravity") == nullptr) return;
  for (const char* key : {"metric", "gravity"}) {
    if (const Tree* node = root.find(key)) {
      node->fail(
          "`supergravity` gives the Einstein frame and its metric; remove this, and write it into "
          "K");
    }
  }
}

}  // namespace

std::shared_ptr<const CompiledModel> compile_model(std::string_view bytes,
                                                   const std::filesystem::path& directory,
                                                   const PotentialCallback& callback) {
  const std::string text = decode_text(bytes);
  const Tree root = Tree::parse(text);
  if (root.is_null()) root.fail("it is empty; give at least `fields` and `potential`");
  root.allow({"fields", "potential", "parameters", "definitions", "tables", "metric", "initial",
              "pivot", "end", "reheating", "normalize", "cdm_isocurvature", "delta_N",
              "initial_state", "precision", "output", "priors", "gravity", "supergravity"});
  refuse_conflicts(root, static_cast<bool>(callback));
  auto compiled = std::make_shared<CompiledModel>();
  read_options(root, *compiled);
  compiled->finds_start = compiled->options.fields() == 1 && !callback;
  const std::vector<Table> tables = read_tables(root, directory);
  FormulaReader(root, tables, *compiled).read(callback);
  const std::span start(&compiled->numbers[kInitialFields], compiled->options.fields());
  if (std::isnan(start[0]) && !compiled->finds_start && (callback || !compiled->priors)) {
    root.fail(std::string("the starting point is missing, and the solver finds one only ") +
              (start.size() > 1 ? "for one field"
               : callback       ? "for a formula"
                                : "if end.when uses neither N nor phi0") +
              "; add `initial: {phi: ...}`");
  }
  if (callback) check_callback(callback, start);
  compiled->text = standalone_text(text, root, tables);
  return compiled;
}

}  // namespace mmc
