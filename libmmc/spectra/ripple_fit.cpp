#include "libmmc/spectra/ripple_fit.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "libmmc/numerics/batch_math.h"

namespace mmc {
namespace {

// Polynomials of degree 15 span frequencies up to about 2 x 15 radians a panel on each side of
// their carrier. Five times that keeps the two bands well apart.
constexpr double kLeastCarrierPhase = 150;

// The three functions that A, B and C multiply, and the weights of their nodes, at one k.
std::pair<std::array<double, 3>, Batch> basis_at(const Carrier& carrier, double ln_k) {
  const double psi = std::exp(ln_k + carrier.ln_scale);
  return {{1, std::cos(psi), std::sin(psi)},
          interpolation_row((ln_k - carrier.low) / (carrier.high - carrier.low))};
}

}  // namespace

bool Carrier::is_fast() const {
  return std::exp(low + ln_scale) * (high - low) >= kLeastCarrierPhase;
}

std::array<Batch, 3> Carrier::sample_points() const {
  std::array<Batch, 3> points{low + (high - low) * gauss().nodes};
  for (std::size_t j = 0; j < kNodes; ++j) {
    const double third = 2 * std::numbers::pi / 3 / std::exp(points[0][j] + ln_scale);
    points[1][j] = points[0][j] + (2 * j < kNodes ? third : -third);
    points[2][j] = 2 * points[1][j] - points[0][j];
  }
  return points;
}

RippleFit::RippleFit(const Carrier& known, std::span<const std::optional<Samples>> samples,
                     std::size_t slot)
    : carrier(known), error(std::numeric_limits<double>::infinity()) {
  const std::array<Batch, 3> points = carrier.sample_points();
  std::vector<std::pair<std::array<double, 3>, Batch>> bases;
  double least = std::numeric_limits<double>::infinity();
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const std::optional<Samples>& solved = samples[i];
    if (!solved || solved->at(slot).bound) {
      return;
    }
    amplitudes.at(i / kNodes)[i % kNodes] = solved->at(slot).value;
    least = std::min(least, std::abs(solved->at(slot).value));
    bases.push_back(basis_at(carrier, points.at(i / kNodes)[i % kNodes]));
  }
  BlockSystem system(amplitudes.size());
  system.factorize([&](std::size_t row, std::size_t column, std::size_t node) {
    Batch response;
    for (std::size_t j = 0; j < kNodes; ++j) {
      const auto& [waves, weights] = bases[row * kNodes + j];
      response[j] = waves.at(column) * weights[node];
    }
    return response;
  });
  system.solve(amplitudes);
  const auto& [mean, cosine, sine] = amplitudes;
  for (std::size_t j = 0; j < kNodes; ++j) {
    least = std::min(least, std::abs(mean[j]) - std::hypot(cosine[j], sine[j]));  // the troughs
  }
  if (least > 0) {
    error = (tail(mean) + std::hypot(tail(cosine), tail(sine))) / least;
  }
}

double RippleFit::operator()(double ln_k) const {
  const auto [waves, weights] = basis_at(carrier, ln_k);
  return dot(weights, amplitudes[0] + waves[1] * amplitudes[1] + waves[2] * amplitudes[2]);
}

double RippleFit::fourth_derivative(double highest) const {
  const double top = std::min(highest, carrier.high);
  double largest = 0;
  for (const double node : gauss().nodes) {
    const double ln_k = carrier.low + (top - carrier.low) * node;
    const Batch weights = basis_at(carrier, ln_k).second;
    const double size = std::hypot(dot(weights, amplitudes[1]), dot(weights, amplitudes[2]));
    largest = std::max(largest, std::exp(4 * (ln_k + carrier.ln_scale)) * size /
                                    (std::abs(dot(weights, amplitudes[0])) - size));
  }
  return largest;
}

}  // namespace mmc
