#include "libmmc/background/step_control.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "libmmc/numerics/batch_math.h"

namespace mmc {
namespace {

// A field at a turning point has no motion to be relative to, so its recent motion counts a little.
constexpr double kRecentShare = 0.1;
constexpr double kRounding = 4 * std::numeric_limits<double>::epsilon();

}  // namespace

StepControl::StepControl(Dynamics& dynamics, const Accuracy& accuracy)
    : dynamics_(dynamics),
      tolerance_(accuracy.tolerance),
      each_field_(accuracy.resolve == Accuracy::Resolve::kEachField),
      weight_(dynamics.fields()),
      mass_squared_(dynamics.fields()),
      scale_(dynamics.fields(), 1.0),
      motion_(dynamics.fields()),
      recent_(dynamics.fields()),
      noise_(dynamics.fields()) {}

void StepControl::allow(const State& state, const State& next, const Energy& energy,
                        double length) {
  const std::size_t n = dynamics_.fields();
  hubble_ = energy.hubble + 0 * energy.epsilon;  // NaN if either is not finite
  if (MetricEvaluator* metric = dynamics_.metric(); metric != nullptr && std::isfinite(hubble_)) {
    std::ranges::transform(metric->at_point().diagonal(), scale_.begin(),
                           [](double g) { return std::sqrt(g); });
  }
  // A very long step could damp an instability that has not yet shown in the speed.
  const bool each = each_field_ || length > kLongestStoredStep * (1 + 1e-9);
  // Motion that has decayed to 1e-140 would soon underflow, and cannot matter.
  const double least = ((each ? 0 : std::sqrt(2 * energy.epsilon)) + 1e-140) * hubble_;
  // Noise in the force adds up for a step, or for about a period of the heaviest field.
  const double noise_time = hubble_ * std::min(length, 4 / mass_);
  for (std::size_t i = 0; i < n; ++i) {
    motion_[i] = scale_[i] * (std::abs(state[n + i]) + std::abs(next[n + i])) / 2;
    weight_[i] = scale_[i] / (tolerance_ * (motion_[i] + kRecentShare * recent_[i] + least) +
                              noise_[i] * noise_time);
  }
}

double StepControl::ratio(const State& error) {
  const std::size_t n = weight_.size();
  double worst = 0;
  double total = 0;
  for (std::size_t i = 0; i < n; ++i) {
    const double missed = weight_[i] * (std::abs(error[i]) * hubble_ + std::abs(error[n + i]));
    worst = std::max(worst, missed);
    total += missed;
  }
  return std::isfinite(total) ? worst : std::numeric_limits<double>::infinity();
}

void StepControl::accept(double length) {
  if (!each_field_) {
    return;
  }
  // Hubble friction slows no field faster than this.
  const double decay = std::exp(-3 * length);
  for (std::size_t i = 0; i < motion_.size(); ++i) {
    recent_[i] = std::max(motion_[i], decay * recent_[i]);
  }
}

double StepControl::survey(const State& state) {
  const std::size_t n = dynamics_.fields();
  lanes_.resize(2 * n);
  std::ranges::transform(state, lanes_.begin(), filled);
  // A metric's forces have rounding too. The other lanes feel it, by moving the fields that much.
  for (std::size_t i = 0; dynamics_.metric() != nullptr && i < n; ++i) {
    lanes_[i][1 + i % (kNodes - 1)] *= 1 + kRounding;
  }
  dynamics_.rates(lanes_, at_nodes_);
  const double inverse_squared = at_nodes_.inverse_hubble[0] * at_nodes_.inverse_hubble[0];

  std::vector<double> units(n);
  std::vector<double> rounding(n);
  for (std::size_t i = 0; i < n; ++i) {
    units[i] = dynamics_.metric() != nullptr ? 1 / std::sqrt(at_nodes_.metric_diagonal[i][0]) : 1;
    rounding[i] = kRounding * std::abs(state[i]);
  }
  const std::vector<double> stiffness = at_nodes_.potential.hessian().row_bounds(units);
  const std::vector<double> force_noise = at_nodes_.potential.hessian().row_bounds(rounding);
  for (std::size_t i = 0; i < n; ++i) {
    const Batch& force = at_nodes_.rate[n + i];
    const double felt = largest_magnitude(force - force[0]) * at_nodes_.inverse_hubble[0];
    const double noise = force_noise[i] * units[i] * inverse_squared + felt / units[i];
    noise_[i] = std::isfinite(noise) ? noise : 0;
    mass_squared_[i] = std::max(0.0, stiffness[i] * units[i] * inverse_squared);
  }
  mass_ = std::sqrt(std::ranges::max(mass_squared_));
  return mass_;
}

double StepControl::rounding_error(const State& state) {
  const std::size_t n = dynamics_.fields();
  survey(state);
  const double inverse_hubble = at_nodes_.inverse_hubble[0];
  std::vector<double> slope_error(n);
  const double value_error = dynamics_.potential().rounding(std::span(state).first(n), slope_error);
  double speed_squared = 0;
  double in_speed = 0;
  double in_position = 0;
  for (std::size_t i = 0; i < n; ++i) {
    const double scale =
        dynamics_.metric() != nullptr ? std::sqrt(at_nodes_.metric_diagonal[i][0]) : 1;
    // Friction or a field's own mass limits its response to a force.
    const double response = inverse_hubble / std::max(3.0, mass_squared_[i]);
    // The force stands in for the speed of a field that starts from rest.
    const double speed =
        scale * (std::abs(at_nodes_.rate[i][0]) + std::abs(at_nodes_.rate[n + i][0]) * response);
    speed_squared += speed * speed;
    in_speed = std::max(in_speed, slope_error[i] / scale * inverse_hubble * response);
    in_position += std::numeric_limits<double>::epsilon() * scale * std::abs(state[i]) * speed;
  }
  return value_error * inverse_hubble * inverse_hubble / 3 +
         (in_speed > 0 ? in_speed / std::sqrt(speed_squared) : 0) +
         (in_position > 0 && dynamics_.origin().empty() ? in_position / speed_squared : 0);
}

}  // namespace mmc
