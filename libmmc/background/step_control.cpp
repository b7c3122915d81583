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

StepControl::StepControl(Dynamics& dynamics, Accuracy accuracy)
    : dynamics_(dynamics),
      accuracy_(accuracy),
      scale_(dynamics.fields(), 1.0),
      motion_(dynamics.fields()),
      recent_(dynamics.fields()),
      noise_(dynamics.fields()) {}

double StepControl::ratio(const State& state, const State& next, const State& error,
                          const Energy& energy, double length) {
  if (!std::isfinite(energy.hubble) || !std::isfinite(energy.epsilon)) {
    return std::numeric_limits<double>::infinity();
  }
  const std::size_t n = dynamics_.fields();
  const std::vector<double>& metric = dynamics_.geometry().metric;
  for (std::size_t i = 0; !metric.empty() && i < n; ++i) {
    scale_[i] = std::sqrt(metric[i * n + i]);
  }
  for (std::size_t i = 0; i < n; ++i) {
    motion_[i] = scale_[i] * (std::abs(state[n + i]) + std::abs(next[n + i])) / 2;
  }
  const bool each = accuracy_.resolve == Accuracy::Resolve::kEachField;
  // Motion that has decayed to 1e-140 would soon underflow, and cannot matter.
  const double least = ((each ? 0 : std::sqrt(2 * energy.epsilon)) + 1e-140) * energy.hubble;
  const double noise_time = energy.hubble * std::min(length, 4 / mass_);
  double worst = 0;
  double total = 0;
  for (std::size_t i = 0; i < n; ++i) {
    const double missed = scale_[i] * (std::abs(error[i]) * energy.hubble + std::abs(error[n + i]));
    const double allowed = accuracy_.tolerance * (motion_[i] + kRecentShare * recent_[i] + least) +
                           noise_[i] * noise_time;
    worst = std::max(worst, missed / allowed);
    total += missed;
  }
  return std::isfinite(total) ? worst : std::numeric_limits<double>::infinity();
}

void StepControl::accept(double length) {
  if (accuracy_.resolve == Accuracy::Resolve::kSpeed) {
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
    units[i] = 1 / scale_[i];
    rounding[i] = kRounding * std::abs(state[i]);
  }
  const std::vector<double> stiffness = at_nodes_.potential.hessian().row_bounds(units);
  const std::vector<double> force_noise = at_nodes_.potential.hessian().row_bounds(rounding);
  double mass_squared = 0;
  for (std::size_t i = 0; i < n; ++i) {
    const Batch& force = at_nodes_.rate[n + i];
    const double felt = largest_magnitude(force - force[0]) * at_nodes_.inverse_hubble[0];
    const double noise = force_noise[i] * units[i] * inverse_squared + felt * scale_[i];
    noise_[i] = std::isfinite(noise) ? noise : 0;
    mass_squared = std::max(mass_squared, stiffness[i] * units[i] * inverse_squared);
  }
  mass_ = std::sqrt(mass_squared);
  return mass_;
}

}  // namespace mmc
