#include "libmmc/cosmology/decay_stepper.h"

#include <algorithm>
#include <numeric>

namespace mmc {
namespace {

using rk87::kStages;

constexpr rk87::Row kStageTimes = [] {
  rk87::Row times{};
  for (std::size_t stage = 0; stage < kStages; ++stage) {
    for (const double weight : rk87::kA[stage]) {
      times[stage] += weight;
    }
  }
  return times;
}();

// Roughly the nanoseconds of a step forwards.
double step_cost(const FieldFunctions& functions) {
  const auto n = static_cast<double>(functions.fields());
  return 1e3 * n + (functions.separable() ? 0 : 2e2 * n * n) +
         (functions.curved() ? 1e2 * n * n * n : 0);
}

}  // namespace

DecayStepper::DecayStepper(const Setup& setup, double ln_hubble_scale, Budget& budget)
    : equations_(setup, ln_hubble_scale),
      budget_(budget),
      cost_(step_cost(equations_.functions())) {}

void DecayStepper::combine(std::span<const double> state, const rk87::Row& weights,
                           std::size_t stages, double length) {
  sum_.assign(state.begin(), state.end());
  for (std::size_t stage = 0; stage < stages; ++stage) {
    if (weights[stage] != 0) {
      add_scaled(sum_, length * weights[stage], stages_[stage]);
    }
  }
}

const Vector& DecayStepper::advance(const DecayStep& step, std::span<const double> state) {
  budget_.spend(cost_);
  for (std::size_t stage = 0; stage < kStages; ++stage) {
    combine(state, rk87::kA[stage], stage, step.length);
    stages_[stage] =
        equations_.rates(*step.era, step.start + kStageTimes[stage] * step.length, sum_);
  }
  combine(state, rk87::kEighth, kStages, step.length);
  return sum_;
}

const Vector& DecayStepper::error(double length) {
  error_.assign(sum_.size(), 0);
  for (std::size_t stage = 0; stage < kStages; ++stage) {
    add_scaled(error_, length * (rk87::kEighth[stage] - rk87::kSeventh[stage]), stages_[stage]);
  }
  return error_;
}

void DecayStepper::record_stage(std::size_t stage, const Era& era, double efolds) {
  Recording& recording = equations_.recorded().recording();
  inputs_[stage].resize(sum_.size());
  std::ranges::transform(sum_, inputs_[stage].begin(),
                         [&](double value) { return recording.variable(value); });
  outputs_[stage] = equations_.rates(era, efolds, inputs_[stage]);
  stages_[stage].resize(sum_.size());
  std::ranges::transform(outputs_[stage], stages_[stage].begin(), &Active::value);
  marks_[stage + 1] = recording.size();
}

void DecayStepper::sweep_stage(std::size_t stage, const Vector& by_rates, Vector& by_state) {
  Recording& recording = equations_.recorded().recording();
  for (std::size_t i = 0; i < by_rates.size(); ++i) {
    recording.adjoint(outputs_[stage][i]) += by_rates[i];
  }
  recording.sweep(marks_[stage], marks_[stage + 1]);
  std::ranges::transform(inputs_[stage], by_state.begin(),
                         [&](const Active& x) { return recording.adjoint(x); });
}

void DecayStepper::carry_back(const DecayStep& step, std::span<const double> state,
                              Vector& gradient) {
  budget_.spend(3 * cost_);
  RecordedFunctions& recorded = equations_.recorded();
  recorded.recording().clear();
  for (std::size_t stage = 0; stage < kStages; ++stage) {
    combine(state, rk87::kA[stage], stage, step.length);
    record_stage(stage, *step.era, step.start + kStageTimes[stage] * step.length);
  }
  recorded.complete_recording();
  recorded.recording().clear_adjoints();
  // Each of `stages_` now becomes the gradient by that stage's state.
  for (std::size_t stage = kStages; stage-- > 0;) {
    std::ranges::fill(sum_, 0);
    add_scaled(sum_, step.length * rk87::kEighth[stage], gradient);
    for (std::size_t later = stage + 1; later < kStages; ++later) {
      if (const double weight = rk87::kA[later][stage]; weight != 0) {
        add_scaled(sum_, step.length * weight, stages_[later]);
      }
    }
    sweep_stage(stage, sum_, stages_[stage]);
  }
  for (const Vector& stage : stages_) {
    add_scaled(gradient, 1, stage);
  }
}

Vector DecayStepper::gradient_of_rates(const Era& era, const Vector& state,
                                       const Vector& covector) {
  RecordedFunctions& recorded = equations_.recorded();
  recorded.recording().clear();
  sum_ = state;
  record_stage(0, era, 0);
  recorded.complete_recording();
  recorded.recording().clear_adjoints();
  Vector gradient(state.size());
  sweep_stage(0, covector, gradient);
  return gradient;
}

}  // namespace mmc
