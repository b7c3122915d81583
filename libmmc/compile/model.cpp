#include "libmmc/compile/model.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "libmmc/compile/compiled_model.h"
#include "libmmc/compile/fingerprint.h"
#include "libmmc/input/decode.h"
#include "libmmc/support/error.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

// The quick climb from a built-in's guess begins with a step of about 1.4e-3 in phi. Where that
// would leave the slope, the start is searched for, as for any formula.
constexpr double kSmallestGuess = 3e-3;

bool is_missing(double value) { return std::isnan(value); }

[[noreturn]] void refuse_name(const CompiledModel& compiled, std::string_view name) {
  std::string advice = suggestion(name, compiled.names.names());
  if (name == "tolerance") advice = "; give it as precision.tolerance";
  if (name == "N_pivot") advice = ": `reheating` determines it; remove that to set it";
  if (name == "A_s") advice = "; add `normalize: {A_s: 2.1e-9}` to the model";
  if (name == "w_reh" || name == "T_reh_GeV")
    advice = "; add `reheating: {w: ..., T_GeV: ...}` to the model";
  throw Error(Reason::kBadInput, "this model has no settable number " + in_quotes(name) + advice);
}

[[noreturn]] void refuse_missing(const std::string& name) {
  throw Error(
      Reason::kBadInput,
      in_quotes(name) + " has no value: give it in the model, set it, or draw it from `priors`");
}

void check_range(std::string_view name, double value, const Range& range) {
  if (range.contains(value)) return;
  throw Error(Reason::kBadInput, in_quotes(name) + " must be " +
                                     (std::isfinite(value) ? range.wording : "finite") + ", not " +
                                     to_exact_text(value));
}

template <class Bound>
Bound bind_if_any(const Binder<Bound>& binder, const Numbers& numbers) {
  return binder ? binder(numbers) : Bound();
}

std::vector<std::shared_ptr<const Potential>> bind_decay_rates(const CompiledModel& compiled,
                                                               const Numbers& numbers) {
  std::vector<std::shared_ptr<const Potential>> different;
  different.reserve(compiled.decay_rates.size());
  for (const PotentialBinder& rate : compiled.decay_rates) different.push_back(rate(numbers));
  std::vector<std::shared_ptr<const Potential>> rates;
  rates.reserve(compiled.decay_rate_of_field.size());
  for (const std::size_t index : compiled.decay_rate_of_field) rates.push_back(different[index]);
  return rates;
}

}  // namespace

Model::Model(std::shared_ptr<const CompiledModel> compiled)
    : compiled_(std::move(compiled)),
      numbers_(compiled_->numbers),
      velocity_kind_(compiled_->velocity_kind) {
  // Binding a metric checks its symmetry.
  bind_if_any(compiled_->metric, std::make_shared<const std::vector<double>>(numbers_));
}

Model Model::from_yaml(std::string_view text) { return Model(compile_model(text, {}, {})); }

Model Model::from_file(const std::string& path) {
  const std::string bytes = read_file(path, "the model file");
  try {
    return Model(compile_model(bytes, std::filesystem::path(path).parent_path(), {}));
  } catch (const Error& error) {
    throw Error(error.reason(), path + ": " + error.what());
  }
}

Model Model::from_callback(std::string_view text, const PotentialCallback& potential) {
  if (!potential) throw Error(Reason::kBadInput, "the potential callback is null");
  return Model(compile_model(text, {}, potential));
}

void Model::set(std::string_view name, double value) {
  constexpr Slot kPivotSlot{.first = kPivotK, .range = kPositive};
  const Slot* slot = name == "k_pivot" ? &kPivotSlot : compiled_->names.find(name);
  if (slot == nullptr) refuse_name(*compiled_, name);
  check_range(name, value, slot->range);
  std::fill_n(&numbers_[slot->first], slot->count, value);
  std::fill_n(&numbers_[slot->first_copy], slot->copies, value);
}

double Model::get(std::string_view name) const {
  if (name == "k_pivot") return numbers_[kPivotK];
  if (name == "tolerance") return numbers_[kTolerance];
  const Slot* slot = compiled_->names.find(name);
  if (slot == nullptr) refuse_name(*compiled_, name);
  const std::span values(&numbers_[slot->first], slot->count);
  if (std::ranges::any_of(values, is_missing)) {
    throw Error(
        Reason::kUndefined,
        in_quotes(name) + " has no value: it is left to the solver or to `priors`; set it first");
  }
  if (std::ranges::min(values) != std::ranges::max(values)) {
    throw Error(Reason::kUndefined, in_quotes(name) +
                                        " is a list of different numbers; ask for one, as in " +
                                        element_name(name, 0));
  }
  return values.front();
}

void Model::set_tolerance(double tolerance) {
  check_range("tolerance", tolerance, kTolerances);
  numbers_[kTolerance] = tolerance;
}

void Model::set_initial(InitialConditions initial) {
  const std::size_t n = field_names().size();
  const bool slow_roll = initial.kind == VelocityKind::kSlowRoll;
  if (initial.phi.size() != n || (!slow_roll && initial.velocity.size() != n)) {
    throw Error(Reason::kInternal, "initial conditions need one value for each field");
  }
  if (slow_roll) initial.velocity.assign(n, kNoValue);
  std::ranges::copy(initial.phi, &numbers_[kInitialFields]);
  std::ranges::copy(initial.velocity, &numbers_[kInitialFields + n]);
  velocity_kind_ = slow_roll ? VelocityKind::kPerEfold : initial.kind;
}

const std::vector<std::string>& Model::field_names() const {
  return compiled_->options.field_names;
}

const std::vector<std::string>& Model::settable_names() const { return compiled_->names.names(); }

std::size_t Model::list_size(std::string_view name) const {
  const Slot* slot = compiled_->names.find(name);
  return slot != nullptr && slot->is_list ? slot->count : 0;
}

const Output& Model::output() const { return compiled_->output; }
const std::string& Model::text() const { return compiled_->text; }
const Tree* Model::priors() const { return compiled_->priors ? &*compiled_->priors : nullptr; }

const std::string& Model::fingerprint() {
  std::string now = model_fingerprint(*compiled_, numbers_, velocity_kind_);
  if (now != fingerprint_) fingerprint_ = std::move(now);  // else earlier pointers to it stay valid
  return fingerprint_;
}

Setup Model::partial_setup() const {
  const CompiledModel& compiled = *compiled_;
  const auto numbers = std::make_shared<const std::vector<double>>(numbers_);
  Setup setup = compiled.options;
  setup.potential = compiled.potential(numbers);
  setup.metric = bind_if_any(compiled.metric, numbers);
  setup.cdm = bind_if_any(compiled.cdm, numbers);
  setup.numbers = numbers;
  setup.end.surface = bind_if_any(compiled.end_surface, numbers);
  if (setup.reheating) setup.reheating->decay_rates = bind_decay_rates(compiled, numbers);
  setup.end.condition = bind_if_any(compiled.end_condition, numbers);
  if (setup.initial_state) {
    setup.initial_state->alpha = bind_if_any(compiled.alpha, numbers);
    setup.initial_state->beta = bind_if_any(compiled.beta, numbers);
    setup.initial_state->phase = bind_if_any(compiled.phase, numbers);
  }
  setup.pivot.k = numbers_[kPivotK];
  setup.pivot.efolds = numbers_[kPivotEfolds];
  setup.precision.tolerance = numbers_[kTolerance];
  if (setup.target_amplitude) setup.target_amplitude = numbers_[kTargetAmplitude];
  if (setup.reheating && setup.reheating->kind == Reheating::Kind::kEquationOfState) {
    setup.reheating->w = numbers_[kReheatingW];
    setup.reheating->temperature_gev = numbers_[kReheatingTemperature];
  }
  return setup;
}

Setup Model::setup() const {
  for (const auto& [name, index] : compiled_->left_to_priors) {
    if (is_missing(numbers_[index])) refuse_missing(name);
  }
  Setup setup = partial_setup();
  setup.initial = initial_conditions(setup);
  return setup;
}

InitialConditions Model::initial_conditions(const Setup& setup) const {
  const std::size_t n = setup.fields();
  const std::span phi(&numbers_[kInitialFields], n);
  const std::span velocity(&numbers_[kInitialFields + n], n);
  const bool slow_roll = std::ranges::all_of(velocity, is_missing);
  InitialConditions initial;
  if (const auto missing = std::ranges::find_if(phi, is_missing); missing != phi.end()) {
    if (!compiled_->finds_start || !slow_roll) {
      refuse_missing(element_name("phi0", static_cast<std::size_t>(missing - phi.begin())));
    }
    initial.climb = true;
    initial.near = compiled_->options.initial.near;
    if (!compiled_->initial_guess || initial.near) return initial;
    initial.phi = {compiled_->initial_guess(setup.numbers)()(phi)};
    if (!std::isfinite(initial.phi[0])) {
      throw Error(Reason::kBadPotential,
                  "with these parameters the potential has no slope to start on; change them");
    }
    if (std::abs(initial.phi[0]) < kSmallestGuess) {
      initial.near = initial.phi[0];
      initial.phi.clear();
    }
    return initial;
  }
  initial.phi.assign(phi.begin(), phi.end());
  if (slow_roll) return initial;
  initial.kind = velocity_kind_;
  initial.velocity.assign(velocity.begin(), velocity.end());
  return initial;
}

}  // namespace mmc
