// A polynomial in ln k through one spectrum's samples at the nodes of an interval: equation (23) of
// docs/method.md.
#pragma once

#include <optional>
#include <span>

#include "libmmc/spectra/block_spectra.h"
#include "libmmc/support/error_budget.h"

namespace mmc {

struct PanelFit {
  Batch series{};   // Legendre coefficients, of ln |P| if `sign` is not 0, else of P
  double sign = 0;  // 0 if the spectrum vanishes or changes sign
  bool resolved = false;
  double error = 0;  // relative, if the fit is of ln |P|

  // At the fraction t of the interval.
  [[nodiscard]] double operator()(double t) const;
  // The largest |d^4 P / d ln k^4| / P on an interval of this width, or 0 if P has no sign.
  [[nodiscard]] double fourth_derivative(double width) const;
};

// The error allowed in a block's spectra, in tolerances.
inline double tolerances(Block block) {
  return is_adiabatic(block) ? 1 : error_budget::kOtherResults;
}

// Fits kNodes samples. The fit is resolved if all were solved, and its highest terms are below the
// relative `tolerance` or the samples' floor.
PanelFit fit_panel(std::span<const std::optional<Samples>> samples, std::size_t slot,
                   double tolerance);

// Appends the nodes of an interval.
void append_nodes(double low, double high, std::vector<double>& ln_k);

// The Legendre coefficients of a series' derivative, on an interval of this width.
Batch differentiate_series(const Batch& series, double width);

}  // namespace mmc
