#include "libmmc/spectra/panel_fit.h"

#include <algorithm>
#include <cmath>

#include "libmmc/numerics/batch_math.h"

namespace mmc {
namespace {

// An upper bound needs no more than its order of magnitude.
constexpr double kBoundTolerance = 1e-2;

}  // namespace

double PanelFit::operator()(double t) const {
  const double value = legendre_series(series, t);
  return sign == 0 ? value : sign * std::exp(value);
}

double PanelFit::fourth_derivative(double width) const {
  std::array<Batch, 4> slopes{differentiate_series(series, width)};
  for (std::size_t order = 1; order < slopes.size(); ++order) {
    slopes.at(order) = differentiate_series(slopes.at(order - 1), width);
  }
  double largest = 0;
  // The fit's own error dominates its derivatives at the very ends.
  for (const double t : std::span(gauss().nodes).subspan(2, kNodes - 4)) {
    const double first = legendre_series(slopes[0], t);
    const double second = legendre_series(slopes[1], t);
    const double third = legendre_series(slopes[2], t);
    const double fourth = legendre_series(slopes[3], t);
    largest = std::max(largest, std::abs(fourth + 4 * first * third + 3 * second * second +
                                         first * first * (6 * second + first * first)));
  }
  return sign == 0 ? 0 : largest;
}

PanelFit fit_panel(std::span<const std::optional<Samples>> samples, std::size_t slot,
                   double tolerance) {
  Batch values;
  Batch floors;
  bool bounds = true;
  for (std::size_t j = 0; j < kNodes; ++j) {
    const std::optional<Samples>& solved = samples[j];
    if (!solved) {
      return {};
    }
    values[j] = solved->at(slot).value;
    floors[j] = solved->at(slot).floor;
    bounds = bounds && solved->at(slot).bound;
  }
  const auto [least, most] = std::ranges::minmax(values);
  // Below this, numbers have lost digits to underflow.
  const double floor = std::max(std::ranges::min(floors), 1e-305);
  const bool at_floor = tail(values) <= floor;
  if (least > 0 || most < 0) {
    const Batch logarithms = each(values, [](double value) { return std::log(std::abs(value)); });
    const double error = tail(logarithms);
    const bool resolved = error <= (bounds ? kBoundTolerance : tolerance);
    if (resolved || !at_floor) {
      return {gauss().to_legendre * logarithms, std::copysign(1.0, least), resolved,
              bounds && resolved ? 0 : error};
    }
  }
  return {gauss().to_legendre * values, 0, at_floor};
}

void append_nodes(double low, double high, std::vector<double>& ln_k) {
  for (const double node : gauss().nodes) {
    ln_k.push_back(low + (high - low) * node);
  }
}

// P_(n+1)' - P_(n-1)' = (2 n + 1) P_n.
Batch differentiate_series(const Batch& series, double width) {
  Batch derivative{};
  std::array<double, 2> sums{};
  for (std::size_t n = kNodes - 1; n-- > 0;) {
    sums.at(n % 2) += series[n + 1];
    derivative[n] = static_cast<double>(2 * n + 1) * sums.at(n % 2) * 2 / width;
  }
  return derivative;
}

}  // namespace mmc
