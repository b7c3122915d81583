#include "libmmc/modes/amplification.h"

#include <algorithm>
#include <cmath>

#include "libmmc/numerics/batch_math.h"

namespace mmc {
namespace {

// A share s of R from a relative motion m makes P_R err by s^3 / m^2 times the error of the
// background's dense output, which is 1e-3 of the tolerance.
constexpr double kMostErrorGain = 30;

// Such a field adds about s^2 / m^2 to f_NL, even if P_R does not feel it. That counts once it
// passes the least error allowed there, unless the field adds no more to R than it moves.
bool skews(double share, double motion_squared, double tolerance) {
  return share > kMostErrorGain * kMostErrorGain * motion_squared &&
         share * share > 0.01 * tolerance * motion_squared;
}

Batch root(const Batch& squares) {
  return each(squares, [](double square) { return std::sqrt(square); });
}

}  // namespace

void record_motion(std::span<const Batch> velocity, const Segment* later, Segment& segment) {
  Batch squares{};
  for (const Batch& component : velocity) {
    squares = squares + component * component;
  }
  const Batch inverse_speed = filled(1) / root(squares);
  segment.swept = later != nullptr ? later->swept : Vector(velocity.size());
  Batch chords{};
  for (std::size_t i = 0; i < velocity.size(); ++i) {
    const Batch direction = velocity[i] * inverse_speed;
    segment.swept[i] = std::max(segment.swept[i], largest_magnitude(direction));
    for (std::size_t j = 1; j < kNodes; ++j) {
      chords[j] += (direction[j] - direction[j - 1]) * (direction[j] - direction[j - 1]);
    }
  }
  segment.turned = dot(filled(1), root(chords)) + (later != nullptr ? later->turned : 0);
}

bool is_amplified(std::span<const double> pair, const Segment& segment, double tolerance) {
  const std::size_t n = pair.size() / 2;
  if (n == 1) {
    return false;
  }
  const double whole = dot(pair, pair);
  const auto exceeds = [&](double power, double motion) {
    const double share = power / whole;
    return share > tolerance && share * std::sqrt(share) > kMostErrorGain * motion * motion;
  };
  for (std::size_t i = 0; i < n; ++i) {
    const double power = pair[i] * pair[i] + pair[n + i] * pair[n + i];
    if (exceeds(power, segment.swept[i]) ||
        skews(power / whole, segment.swept[i] * segment.swept[i], tolerance)) {
      return true;
    }
  }
  const std::span<const double> velocity = std::span(segment.adiabatic).first(n);
  const double along =
      std::pow(dot(pair.first(n), velocity), 2) + std::pow(dot(pair.last(n), velocity), 2);
  return exceeds(whole - along / dot(velocity, velocity), segment.turned);
}

}  // namespace mmc
