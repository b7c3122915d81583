#include "libmmc/background/feature_scan.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>

#include "libmmc/numerics/batch_math.h"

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

}  // namespace

FeatureScan::FeatureScan(Dynamics& dynamics, Budget& budget)
    : potential_(dynamics.potential()), budget_(budget), phi_(dynamics.fields()) {}

// The path is Hermite's cubic between the ends.
void FeatureScan::sample(const End& from, const End& to, double length) {
  const std::size_t n = phi_.size();
  const std::size_t count =
      kNodes * std::max(kLeastBatches, static_cast<std::size_t>(length / kSpacing) / kNodes + 1);
  budget_.spend(static_cast<double>(count * (10 + n * (10 + n))));
  spacing_ = length / static_cast<double>(count - 1);
  values_.clear();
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
    potential_.hessian(phi_, batch_);
    const Batch masses = weighted_sum(batch_.entries);
    values_.insert(values_.end(), batch_.value.begin(), batch_.value.end());
    masses_.insert(masses_.end(), masses.begin(), masses.end());
  }
}

bool FeatureScan::potential_is_rough(double negligible) const {
  const std::vector<double> rough = roughness(values_, 1);
  return rough.back() >= std::max({negligible, kDifferenceNoise * std::abs(values_.front()),
                                   kLeastContrast * rough[rough.size() / 2]});
}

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
