// The keys of a model file that hold plain values.
#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>

#include "libmmc/compile/compiled_model.h"
#include "libmmc/compile/symbols.h"
#include "libmmc/input/decode.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

constexpr std::size_t kMostFields = 1000;
constexpr std::size_t kMostWavenumbers = 100'000;

// The scales of the CMB and of large-scale structure, at 25 points a decade.
constexpr double kDefaultLowestK = 1e-4;
constexpr double kDefaultHighestK = 1;
constexpr std::size_t kDefaultPoints = 101;

double number_in(const Tree& node, const Range& range) {
  const double value = node.number();
  if (!range.contains(value)) {
    node.fail(std::string("must be ") + range.wording + ", not " + to_exact_text(value));
  }
  return value;
}

void check_field_name(const Tree& item, std::size_t index) {
  constexpr std::array<std::string_view, 7> kColumns{"N",       "V",   "H",        "k",
                                                     "epsilon", "eta", "turn_rate"};
  const std::string& name = item.text();
  check_name(item, name);
  if (std::ranges::count(kColumns, name) > 0) {
    item.fail(in_quotes(name) + " names a column of the trajectory; rename this field");
  }
  const bool numbered = name.starts_with("phi_") && name.size() > 4 &&
                        name.find_first_not_of("0123456789", 4) == std::string::npos;
  if (numbered && name != element_name("phi", index)) {
    item.fail("phi_1, phi_2, ... are the fields in order, so this one cannot be " +
              in_quotes(name) + "; rename it");
  }
}

std::vector<std::string> read_fields(const Tree& node) {
  std::vector<std::string> names;
  if (!node.is_list()) {
    if (!node.is_scalar() || !to_number(node.text())) {
      node.fail("expected the number of fields, or a list of their names such as [a, b]");
    }
    const std::size_t count = node.count_in(1, kMostFields);
    for (std::size_t i = 0; i < count; ++i) names.push_back(element_name("phi", i));
    return names;
  }
  if (node.items().empty() || node.items().size() > kMostFields) {
    node.fail("a model has from 1 to " + std::to_string(kMostFields) + " fields; list that many");
  }
  std::set<std::string> seen;
  for (const Tree& item : node.items()) {
    check_field_name(item, names.size());
    if (!seen.insert(plain_symbols(item.text())).second) {
      item.fail("the field " + in_quotes(item.text()) + " is given twice; rename one");
    }
    names.push_back(item.text());
  }
  return names;
}

// From a list, one number for all, or a map from names. What a map leaves out is kNoValue.
std::vector<double> read_per_field(const Tree& node, const std::vector<std::string>& fields) {
  if (!node.is_map()) return node.numbers(fields.size());
  std::map<std::string, std::size_t> places;
  for (std::size_t i = 0; i < fields.size(); ++i) places.emplace(plain_symbols(fields[i]), i);
  std::vector<double> values(fields.size(), kNoValue);
  for (const Tree& entry : node.entries()) {
    const auto field = places.find(plain_symbols(entry.key()));
    if (field == places.end()) {
      entry.fail("there is no field " + in_quotes(entry.key()) + suggestion(entry.key(), fields));
    }
    values[field->second] = entry.number();
  }
  return values;
}

void read_initial_fields(const Tree& node, CompiledModel& compiled) {
  const std::vector<std::string>& fields = compiled.options.field_names;
  const std::vector<double> phi = read_per_field(node, fields);
  for (std::size_t i = 0; i < fields.size(); ++i) {
    if (std::isnan(phi[i]) && !compiled.priors) {
      node.fail("the field " + in_quotes(fields[i]) + " has no starting value; add one");
    }
    compiled.numbers[kInitialFields + i] = phi[i];
  }
}

void read_near(const Tree& initial, CompiledModel& compiled) {
  const Tree& near = initial.at("near");
  if (compiled.options.fields() > 1) near.fail("this is for one field; with several, give `phi`");
  if (initial.entries().size() > 1) {
    near.fail("the solver then chooses the start and its velocity; give either `near` or `phi`");
  }
  compiled.options.initial.near = near.number();
}

// For `initial: {a: 1, b: 2}`.
void refuse_bare_fields(const Tree& node, const std::vector<std::string>& fields) {
  std::string values;
  bool is_bare = false;
  for (const Tree& entry : node.entries()) {
    if (std::ranges::count(fields, entry.key()) == 0 || !entry.is_scalar()) continue;
    is_bare = is_bare || (entry.key() != "phi" && entry.key() != "near");
    values.append(values.empty() ? "" : ", ").append(entry.key() + ": " + entry.text());
  }
  if (is_bare)
    node.fail("the fields' values go under `phi`; write initial: {phi: {" + values + "}}");
}

void read_initial(const Tree& node, CompiledModel& compiled) {
  const std::vector<std::string>& fields = compiled.options.field_names;
  refuse_bare_fields(node, fields);
  node.allow({"phi", "dphi_dN", "dphi_dt", "near"});
  if (node.find("near") != nullptr) return read_near(node, compiled);
  const Tree* per_efold = node.find("dphi_dN");
  const Tree* per_time = node.find("dphi_dt");
  if (per_efold != nullptr && per_time != nullptr) node.fail("give dphi_dN or dphi_dt, not both");
  if (per_time != nullptr) compiled.velocity_kind = VelocityKind::kPerTime;
  if (const Tree* phi = compiled.priors ? node.find("phi") : &node.at("phi")) {
    read_initial_fields(*phi, compiled);
  }
  if (const Tree* given = per_time == nullptr ? per_efold : per_time) {
    std::vector<double> velocity = read_per_field(*given, fields);
    const auto missing = std::ranges::find_if(velocity, [](double v) { return std::isnan(v); });
    if (per_time != nullptr && missing != velocity.end()) {
      given->fail(
          "the field " + in_quotes(fields[missing - velocity.begin()]) +
          " has no velocity; add one, or use dphi_dN, which leaves the others in slow roll");
    }
    std::ranges::copy(velocity, &compiled.numbers[kInitialFields + fields.size()]);
  }
}

void read_pivot(const Tree& node, CompiledModel& compiled) {
  node.allow({"k", "N", "dlnk"});
  if (const Tree* k = node.find("k")) compiled.numbers[kPivotK] = k->positive();
  if (const Tree* efolds = node.find("N")) compiled.numbers[kPivotEfolds] = efolds->positive();
  if (const Tree* step = node.find("dlnk")) compiled.options.pivot.dlnk = step->positive();
}

void read_end(const Tree& node, CompiledModel& compiled) {
  node.allow({"when", "last", "max_pause", "surface"});
  EndRule& end = compiled.options.end;
  if (const Tree* surface = node.find("surface")) {
    end.on_condition = surface->choice({"density", "condition"}) == 1;
    if (end.on_condition && node.find("when") == nullptr) {
      surface->fail("there is no condition; add `when`");
    }
  }
  if (const Tree* last = node.find("last")) end.last = last->boolean();
  if (const Tree* pause = node.find("max_pause")) {
    if (!end.last) pause->fail("this needs `last: true`; add that, or remove this");
    end.max_pause = pause->positive();
  }
}

void read_reheating(const Tree& node, CompiledModel& compiled) {
  using Kind = Reheating::Kind;
  Reheating& reheating = compiled.options.reheating.emplace();
  if (node.is_scalar()) {
    if (node.choice({"instant", "multimodecode"}) == 1) reheating.kind = Kind::kMultiModeCode;
    return;
  }
  node.allow({"w", "T_GeV", "g", "instant", "decay"});
  if (const Tree* g = node.find("g")) reheating.degrees_of_freedom = g->positive();
  const Tree* instant = node.find("instant");
  if (node.find("decay") != nullptr) {
    for (const char* key : {"w", "T_GeV", "instant"}) {
      if (const Tree* other = node.find(key)) other->fail("`decay` determines this; remove it");
    }
    if (compiled.options.end.on_condition) {
      node.at("decay").fail("the decays follow the fields through the end; remove end.surface");
    }
    reheating.kind = Kind::kDecays;
    return;
  }
  if (instant != nullptr && instant->boolean()) {
    if (node.find("w") != nullptr || node.find("T_GeV") != nullptr) {
      node.fail("instant reheating takes neither w nor T_GeV; remove them, or `instant`");
    }
    return;
  }
  reheating.kind = Kind::kEquationOfState;
  const auto store = [&](const char* key, const char* name, NumberIndex index, const Range& range) {
    const bool drawn = compiled.priors && compiled.priors->find(name) != nullptr;
    if (const Tree* value = drawn ? node.find(key) : &node.at(key)) {
      compiled.numbers[index] = number_in(*value, range);
    }
  };
  store("w", "w_reh", kReheatingW, kEquationOfState);
  store("T_GeV", "T_reh_GeV", kReheatingTemperature, kPositive);
}

void read_normalize(const Tree& node, CompiledModel& compiled) {
  node.allow({"A_s"});
  compiled.options.target_amplitude = compiled.numbers[kTargetAmplitude] =
      node.at("A_s").positive();
}

void read_delta_n(const Tree& node, CompiledModel& compiled) {
  node.allow({"horizon_crossing"});
  if (const Tree* approximate = node.find("horizon_crossing")) {
    compiled.options.horizon_crossing_approximation = approximate->boolean();
  }
}

void read_initial_state(const Tree& node, CompiledModel& compiled) {
  node.allow({"alpha", "beta", "phase", "k_over_a", "basis"});
  InitialState& state = compiled.options.initial_state.emplace();
  if (const Tree* scale = node.find("k_over_a")) state.k_over_a = scale->positive();
  if (const Tree* basis = node.find("basis")) {
    state.basis = static_cast<InitialState::Basis>(
        basis->choice({"plane_wave", "minimum_uncertainty", "kination"}));
  }
  if (state.basis == InitialState::Basis::kKination && state.k_over_a) {
    node.at("k_over_a").fail("the kination vacuum is set at the start of the run; remove this");
  }
}

void read_precision(const Tree& node, CompiledModel& compiled) {
  node.allow({"tolerance", "integrator", "max_efolds", "work"});
  Precision& precision = compiled.options.precision;
  if (const Tree* tolerance = node.find("tolerance")) {
    compiled.numbers[kTolerance] = number_in(*tolerance, kTolerances);
  }
  if (const Tree* integrator = node.find("integrator")) {
    precision.integrator =
        static_cast<Integrator>(integrator->choice({"auto", "explicit", "implicit"}));
  }
  if (const Tree* efolds = node.find("max_efolds"))
    precision.max_efolds = efolds->number_in(1, 1e9);
  if (const Tree* work = node.find("work")) precision.work = work->number_in(1e-6, 1e6);
}

std::vector<double> log_grid(double lowest, double highest, std::size_t points) {
  std::vector<double> k(points);
  const double step = (std::log10(highest) - std::log10(lowest)) / static_cast<double>(points - 1);
  for (std::size_t i = 0; i < points; ++i) {
    k[i] = std::pow(10, std::log10(lowest) + static_cast<double>(i) * step);
  }
  k.front() = lowest;
  k.back() = highest;
  return k;
}

std::vector<double> read_wavenumbers(const Tree& node) {
  const Tree* lowest = node.find("k_min");
  const Tree* highest = node.find("k_max");
  const Tree* points = node.find("points");
  if (const Tree* list = node.find("k")) {
    if (lowest != nullptr || highest != nullptr || points != nullptr) {
      node.fail("give either k, or k_min, k_max and points");
    }
    std::vector<double> k = list->numbers();
    if (k.empty() || k.size() > kMostWavenumbers) {
      list->fail("give from 1 to " + std::to_string(kMostWavenumbers) + " wavenumbers");
    }
    const double least = std::ranges::min(k);
    if (least <= 0) {
      list->fail(
          "wavenumbers must be positive, not " + to_text(least) +
          (least == 0 ? "; write any decimal comma as a point" : "; give k, not its logarithm"));
    }
    return k;
  }
  const double low = lowest == nullptr ? kDefaultLowestK : lowest->positive();
  const double high = highest == nullptr ? kDefaultHighestK : highest->positive();
  if (low >= high) {
    node.fail("k_min (" + to_text(low) + ") must be less than k_max (" + to_text(high) +
              "); swap them");
  }
  return log_grid(low, high,
                  points == nullptr ? kDefaultPoints : points->count_in(2, kMostWavenumbers));
}

std::optional<std::vector<NameOnLine>> read_names(const Tree* node) {
  if (node == nullptr) return std::nullopt;
  std::vector<NameOnLine> names;
  for (const Tree& item : node->is_list() ? node->items() : std::span(node, 1)) {
    names.push_back({item.text(), item.line()});
  }
  return names;
}

void read_output(const Tree& node, CompiledModel& compiled) {
  node.allow({"k", "k_min", "k_max", "points", "spectra", "observables"});
  compiled.output = {read_wavenumbers(node), read_names(node.find("spectra")),
                     read_names(node.find("observables"))};
}

}  // namespace

void read_options(const Tree& root, CompiledModel& compiled) {
  Setup& options = compiled.options;
  options.field_names = read_fields(root.at("fields"));
  compiled.numbers.assign(kInitialFields + 2 * options.fields(), kNoValue);
  compiled.numbers[kPivotEfolds] = options.pivot.efolds;
  compiled.numbers[kPivotK] = options.pivot.k;
  compiled.numbers[kTolerance] = options.precision.tolerance;
  compiled.output.k = log_grid(kDefaultLowestK, kDefaultHighestK, kDefaultPoints);
  if (const Tree* priors = root.find("priors")) compiled.priors = *priors;

  using Section = std::pair<const char*, void (*)(const Tree&, CompiledModel&)>;
  for (const auto& [key, read] :
       {Section{"initial", read_initial}, Section{"pivot", read_pivot}, Section{"end", read_end},
        Section{"reheating", read_reheating}, Section{"normalize", read_normalize},
        Section{"delta_N", read_delta_n}, Section{"initial_state", read_initial_state},
        Section{"precision", read_precision}, Section{"output", read_output}}) {
    if (const Tree* section = root.find(key)) read(*section, compiled);
  }
}

}  // namespace mmc
