#include "libmmc/background/feature_scan.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>

#include "libmmc/numerics/batch_math.h"
#include "libmmc/support/error_budget.h"

namespace mmc {
namespace {

constexpr double kSpacing = 6e-3;  // e-folds, so a sample lies within three widths of any bump
constexpr std::size_t kLeastBatches = 2;
// Differences of this order take out whatever the step resolves.
constexpr std::size_t kOrder = 6;
constexpr double kDifferenceNoise = 4 * (1 << kOrder) * std::numeric_limits<double>::epsilon();
// Over the median difference. A noisy V is rough everywhere, and no shorter step would help.
constexpr double kLeastContrast = 100;

// The sizes of the differences between samples `gap` apart, in rising order. One that is not a
// number counts as infinite.
std::vector<double> roughness(std::vector<double> samples, std::size_t gap) {
  for (std::size_t order = 0; order < kOrder; ++order) {
    for (std::size_t i = 0; i + gap < samples.size(); ++i) {
      samples[i] -= samples[i + gap];
    }
    samples.resize(samples.size() - gap);
  }
  for (double& size : samples) {
    size = std::isnan(size) ? std::numeric_limits<double>::infinity() : std::abs(size);
  }
  std::ranges::sort(samples);
  return samples;
}

// The weights are irrational, so that a mass which passes from one field to another still shows.
Batch weighted_sum(const std::vector<Batch>& entries) {
  Batch sum{};
  double count = 0;
  for (const Batch& entry : entries) {
    sum = sum + (0.5 + std::fmod(std::sqrt(++count * std::numbers::pi), 1.0)) * entry;
  }
  return sum;
}

// Whether samples depart from a smooth curve by more than `negligible`, in a small part of the
// step.
bool is_rough(const std::vector<double>& samples, double negligible) {
  const std::vector<double> rough = roughness(samples, 1);
  return rough.back() >= std::max({negligible, kDifferenceNoise * std::abs(samples.front()),
                                   kLeastContrast * rough[rough.size() / 2]});
}

// Whether the middle of three equal moves changes a function far more than the other two do.
bool stands_out(const std::array<double, 4>& f, double negligible) {
  return std::abs(f[2] - f[1]) > negligible + 10 * (std::abs(f[1] - f[0]) + std::abs(f[3] - f[2]));
}

// A jump in V changes this by as much.
double kinetic_energy(const Energy& energy) {
  return energy.epsilon * energy.hubble * energy.hubble;
}

}  // namespace

FeatureScan::FeatureScan(Dynamics& dynamics, double tolerance, double step_tolerance,
                         Budget& budget)
    : dynamics_(dynamics),
      tolerance_(tolerance),
      step_tolerance_(step_tolerance),
      budget_(budget),
      phi_(dynamics.fields()) {}

bool FeatureScan::hides_feature(const End& from, const End& to, double length) {
  sample(from, to, length);
  return is_rough(values_, step_tolerance_ * kinetic_energy(from.energy)) || is_rough(slopes_, 1) ||
         unresolved_phase(from.energy.hubble) > tolerance_;
}

// By equation (B17), a kink changes a field's perturbation by [V_I] / (H dphi_I/dt) of itself.
Batch FeatureScan::weighted_slopes(const End& from, const End& to) {
  const std::size_t n = phi_.size();
  if (slopes_.empty()) {
    slope_units_.resize(n);
    for (std::size_t i = 0; i < n; ++i) slope_units_[i] = std::abs(from.state[i]);
    slope_units_ = batch_.hessian().row_bounds(slope_units_);
    for (std::size_t i = 0; i < n; ++i) {
      const double speed = std::max(std::abs(from.state[n + i]), std::abs(to.state[n + i]));
      slope_units_[i] = error_budget::kBackground * tolerance_ * from.energy.hubble * speed +
                        kDifferenceNoise * (slope_units_[i] + std::abs(batch_.gradient[i][0]));
    }
  }
  for (std::size_t i = 0; i < n; ++i) {
    batch_.gradient[i] = slope_units_[i] > 0 ? 1 / slope_units_[i] * batch_.gradient[i] : Batch{};
  }
  return weighted_sum(batch_.gradient);
}

// The path is Hermite's cubic between the ends.
void FeatureScan::sample(const End& from, const End& to, double length) {
  const std::size_t n = phi_.size();
  const std::size_t count =
      kNodes * std::max(kLeastBatches, static_cast<std::size_t>(length / kSpacing) / kNodes + 1);
  budget_.spend(static_cast<double>(count * (10 + n * (10 + n))));
  spacing_ = length / static_cast<double>(count - 1);
  values_.clear();
  slopes_.clear();
  masses_.clear();
  while (values_.size() < count) {
    Batch t;
    std::iota(t.begin(), t.end(), static_cast<double>(values_.size()));
    t = 1 / static_cast<double>(count - 1) * t;
    for (std::size_t i = 0; i < n; ++i) {
      const double chord = to.state[i] - from.state[i];
      const Batch bend =
          (length * from.rate[i] - chord) * (1 - t) - (length * to.rate[i] - chord) * t;
      phi_[i] = from.state[i] + t * (chord + (1 - t) * bend);
    }
    dynamics_.potential().hessian(phi_, batch_);
    const Batch slopes = weighted_slopes(from, to);
    slopes_.insert(slopes_.end(), slopes.begin(), slopes.end());
    const Batch masses = weighted_sum(batch_.entries);
    values_.insert(values_.end(), batch_.value.begin(), batch_.value.end());
    masses_.insert(masses_.end(), masses.begin(), masses.end());
  }
}

FeatureScan::Break FeatureScan::break_within(const End& from, const End& to) {
  const std::size_t n = phi_.size();
  std::array<double, 4> values{};
  std::array<State, 4> rates;
  State point = from.state;
  for (std::size_t k = 0; k < values.size(); ++k) {
    for (std::size_t i = 0; i < n; ++i) {
      point[i] = (k < 2 ? from : to).state[i] + (k == 0   ? -1
                                                 : k == 3 ? 1
                                                          : 0) *
                                                    (to.state[i] - from.state[i]);
    }
    rates[k].resize(2 * n);
    values[k] = dynamics_.rates(point, rates[k]).potential;
  }
  std::vector<double> noise(n);
  const double value_noise = dynamics_.potential().rounding(std::span(from.state).first(n), noise);
  const double share = error_budget::kBackground * tolerance_;
  if (stands_out(values, share * kinetic_energy(from.energy) + 2 * value_noise))
    return Break::kJump;
  for (std::size_t i = n; i < 2 * n; ++i) {
    const double negligible =
        share * std::abs(from.state[i]) + 2 * noise[i - n] / from.energy.hubble;
    if (stands_out({rates[0][i], rates[1][i], rates[2][i], rates[3][i]}, negligible))
      return Break::kKink;
  }
  return Break::kNone;
}

// Roughly the phase, in radians, that a mode gets from what the step does not resolve of V_IJ.
// A change dm^2 that lasts dt turns a mode by dm^2 dt / omega, with omega^2 about H^2 + m^2. As dt
// shrinks with the step, neither noise nor a jump in V_IJ can hold the step back for long.
double FeatureScan::unresolved_phase(double hubble) const {
  const double mass2 = std::abs(masses_.front());
  double impulse = 0;
  for (std::size_t gap = (masses_.size() - 1) / kOrder; gap > 0; gap /= 2) {
    const double change = roughness(masses_, gap).back() - kDifferenceNoise * mass2;
    impulse = std::max(impulse, change * static_cast<double>(gap) * spacing_ / hubble);
  }
  // Where V_IJ is undefined, the modes will say so.
  return std::isfinite(impulse) ? impulse / std::sqrt(hubble * hubble + mass2) : 0;
}

}  // namespace mmc
