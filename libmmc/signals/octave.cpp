#include "libmmc/signals/octave.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "libmmc/support/text.h"

namespace mmc {
namespace {

// About 16000 oscillations, and 5 MB.
constexpr std::size_t kMostIntervals = std::size_t{1} << 16U;
constexpr double kWorkPerInterval = 1000;

// Chebyshev's six nodes on [0, 1]: sin^2((2 j + 1) pi / 24).
constexpr std::array kQuinticNodes{0.0170370868554659, 0.1464466094067262, 0.3705904774487396,
                                   0.6294095225512604, 0.8535533905932737, 0.9829629131445341};

// The coefficients of the powers of x, by Newton's divided differences.
std::array<double, 6> interpolating_quintic(std::array<double, 6> c) {
  for (std::size_t order = 1; order < 6; ++order) {
    for (std::size_t j = 5; j >= order; --j) {
      c[j] = (c[j] - c[j - 1]) / (kQuinticNodes[j] - kQuinticNodes[j - order]);
    }
  }
  for (std::size_t order = 5; order-- > 0;) {
    for (std::size_t j = order; j < 5; ++j) {
      c[j] -= kQuinticNodes[order] * c[j + 1];
    }
  }
  return c;
}

}  // namespace

void PowerBounds::include(const PowerBounds& other) {
  largest = std::max(largest, other.largest);
  ripple = std::max(ripple, other.ripple);
}

Octave::Octave(double constant) : quintics_{{{constant}}}, levels_{{{constant, 0}}} {}

Octave::Octave(const Pieces& pieces, double low, double error, Budget& budget) {
  std::vector<std::pair<double, double>> samples;
  for (const double ln_k : sample_points(pieces, low, low + std::numbers::ln2)) {
    samples.emplace_back(std::expm1(ln_k - low), power_at(pieces, ln_k));
  }
  for (std::size_t count = 1; count <= kMostIntervals; count *= 2) {
    budget.spend(kWorkPerInterval * static_cast<double>(count));
    fit(pieces, low, count);
    std::vector<PowerBounds>& level = levels_.emplace_back(count);
    const auto check = [&](std::size_t i, double t, double power) {
      level[i].include(
          {power, std::abs(power - quintics_[i](t * count_ - static_cast<double>(i)))});
    };
    // A smooth function's error is greatest at the ends; only the samples show a narrow peak.
    for (std::size_t edge = 0; edge <= count; ++edge) {
      const double t = static_cast<double>(edge) / count_;
      const double power = power_at(pieces, low + std::log1p(t));
      check(std::max<std::size_t>(edge, 1) - 1, t, power);
      check(std::min(edge, count - 1), t, power);
    }
    for (const auto& [t, power] : samples) {
      check(std::min(static_cast<std::size_t>(t * count_), count - 1), t, power);
    }
    if (std::ranges::all_of(level, [&](const auto& b) { return b.ripple <= error * b.largest; })) {
      return;
    }
  }
  throw Error(Reason::kWorkLimit,
              "P_R oscillates too fast near k = " + to_text(std::exp(low), 3) +
                  "/Mpc for Omega_GW; ask for smaller k, or smooth the feature");
}

void Octave::fit(const Pieces& pieces, double low, std::size_t count) {
  count_ = static_cast<double>(count);
  quintics_.resize(count);
  for (std::size_t i = 0; i < count; ++i) {
    std::array<double, 6> values{};
    std::ranges::transform(kQuinticNodes, values.begin(), [&](double x) {
      return power_at(pieces, low + std::log1p((static_cast<double>(i) + x) / count_));
    });
    quintics_[i] = {interpolating_quintic(values)};
  }
}

PowerBounds Octave::bounds(double from, double to, double width) const {
  const auto level = std::find_if(levels_.begin(), levels_.end() - 1, [&](const auto& intervals) {
    return width * static_cast<double>(intervals.size()) >= 1;
  });
  const auto index = [&](double t) {
    const auto count = static_cast<double>(level->size());
    return static_cast<std::size_t>(std::clamp(t * count, 0.0, count - 1));
  };
  PowerBounds bounds;
  for (std::size_t i = index(from), last = index(to); i <= last; ++i) {
    bounds.include((*level)[i]);
  }
  // What the finest intervals miss is the octave's own error, which no finer cell would mend.
  return {bounds.largest, level == levels_.end() - 1 ? 0 : bounds.ripple};
}

}  // namespace mmc
