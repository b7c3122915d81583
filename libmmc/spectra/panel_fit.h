// A polynomial in ln k through one spectrum's samples at the nodes of an interval.
#pragma once

#include <optional>
#include <span>

#include "libmmc/spectra/block_spectra.h"

namespace mmc {

struct PanelFit {
  Batch series{};   // Legendre coefficients, of ln |P| if `sign` is not 0, else of P
  double sign = 0;  // 0 if the spectrum vanishes or changes sign
  bool resolved = false;
  double error = 0;  // relative, if the fit is of ln |P|

  // At the fraction t of the interval.
  [[nodiscard]] double operator()(double t) const;
};

// Fits kNodes samples. The fit is resolved if all were solved, and its highest terms are below the
// relative `tolerance` or the samples' floor.
PanelFit fit_panel(std::span<const std::optional<Samples>> samples, std::size_t slot,
                   double tolerance);

// Appends the nodes of an interval.
void append_nodes(double low, double high, std::vector<double>& ln_k);

// The Legendre coefficients of a series' derivative, on an interval of this width.
Batch differentiate_series(const Batch& series, double width);

}  // namespace mmc
