#include "libmmc/background/step_control.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "libmmc/spectral/batch_math.h"

namespace mmc {
namespace {

// A field at a turning point has no motion to be relative to, so its recent motion counts a little.
constexpr double kRecentShare = 0.1;
constexpr double kRounding = 4 * std::numeric_limits<double>::epsilon();

// A bound on sum_J |V_IJ| weights_J for each I, at the first node.
std::vector<double> row_sums(const PotentialBatch& potential, const std::vector<double>& weights) {
  const std::size_t n = weights.size();
  const auto weigh = [&](const Batch* row) {
    double sum = 0;
    for (std::size_t j = 0; j < n; ++j) {
      sum += std::abs(row[j][0]) * weights[j];
    }
    return sum;
  };
  std::vector<double> sums(n);
  for (std::size_t i = 0; i < n; ++i) {
    sums[i] = potential.dense.empty() ? std::abs(potential.diagonal[i][0]) * weights[i]
                                      : weigh(&potential.dense[i * n]);
  }
  const std::size_t rank = potential.directions.size() / n;
  for (std::size_t pair = 0; pair < rank * rank; ++pair) {
    const double right = potential.mixing[pair][0] * weigh(&potential.directions[pair % rank * n]);
    for (std::size_t i = 0; i < n; ++i) {
      sums[i] += std::abs(potential.directions[pair / rank * n + i][0] * right);
    }
  }
  return sums;
}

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
  dynamics_.rates(lanes_, moments_);
  const double inverse_squared = moments_.inverse_hubble[0] * moments_.inverse_hubble[0];

  std::vector<double> units(n);
  std::vector<double> rounding(n);
  for (std::size_t i = 0; i < n; ++i) {
    units[i] = 1 / scale_[i];
    rounding[i] = kRounding * std::abs(state[i]);
  }
  const std::vector<double> stiffness = row_sums(moments_.potential, units);
  const std::vector<double> force_noise = row_sums(moments_.potential, rounding);
  double mass_squared = 0;
  for (std::size_t i = 0; i < n; ++i) {
    const Batch& force = moments_.rate[n + i];
    const double felt = largest_magnitude(force - force[0]) * moments_.inverse_hubble[0];
    const double noise = force_noise[i] * units[i] * inverse_squared + felt * scale_[i];
    noise_[i] = std::isfinite(noise) ? noise : 0;
    mass_squared = std::max(mass_squared, stiffness[i] * units[i] * inverse_squared);
  }
  mass_ = std::sqrt(mass_squared);
  return mass_;
}

}  // namespace mmc
