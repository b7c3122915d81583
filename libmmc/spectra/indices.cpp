#include "libmmc/spectra/indices.h"

#include <algorithm>
#include <cmath>

#include "libmmc/spectra/panel_fit.h"

namespace mmc {
namespace {

// Differentiation magnifies errors, so these modes are solved to a small share of the tolerance,
// and their fit must converge to another.
constexpr double kModeShare = 1e-3;
constexpr double kSlopeTailShare = 1e-2;
constexpr double kNoiseShare = 2e-4;
constexpr double kTightestSlopes = 2e-8;  // the modes' own rounding allows no tighter fit
constexpr double kWidestWindow = 3;
constexpr double kNarrowestWindow = 1e-5;

double mode_tolerance(const Spectra& spectra) {
  return std::max(kModeShare * spectra.setup().precision.tolerance, 1e-11);
}

Slopes stencil_slopes(Spectra& spectra, Spectrum spectrum, double step, Budget& budget) {
  const double pivot = std::log(spectra.setup().pivot.k);
  const std::array ln_k{pivot - 2 * step, pivot - step, pivot, pivot + step, pivot + 2 * step};
  std::array<double, ln_k.size()> f{};
  std::ranges::transform(spectra.solve(spectrum.block, ln_k, mode_tolerance(spectra), budget),
                         f.begin(),
                         [&](const Samples& s) { return std::log(s.at(spectrum.slot).value); });
  return {(f[3] - f[1]) / (2 * step), (f[3] - 2 * f[2] + f[1]) / (step * step),
          (f[4] - 2 * f[3] + 2 * f[1] - f[0]) / (2 * step * step * step)};
}

Slopes central_slopes(const Batch& fitted, double width, double noise) {
  Batch series = fitted;
  for (std::size_t n = kNodes - 1; n > 3 && std::abs(series[n]) < noise; --n) {
    series[n] = 0;
  }
  Slopes slopes{};
  for (double& slope : slopes) {
    series = differentiate_series(series, width);
    slope = legendre_series(series, 0.5);
  }
  return slopes;
}

}  // namespace

Slopes pivot_slopes(Spectra& spectra, Spectrum spectrum, Budget& budget) {
  const Setup& setup = spectra.setup();
  if (setup.pivot.dlnk) {
    return stencil_slopes(spectra, spectrum, *setup.pivot.dlnk, budget);
  }
  const double pivot = std::log(setup.pivot.k);
  const double tolerance = std::max(setup.precision.tolerance, kTightestSlopes);
  const double allowed = kSlopeTailShare * tolerance * tolerances(spectrum.block);
  for (double width = kWidestWindow; width > kNarrowestWindow;) {
    std::vector<double> ln_k;
    append_nodes(pivot - width / 2, pivot + width / 2, ln_k);
    const PanelFit fit =
        fit_panel(spectra.probe(spectrum.block, ln_k, mode_tolerance(spectra), budget),
                  spectrum.slot, allowed);
    if (fit.resolved && fit.sign != 0) {
      return central_slopes(fit.series, width, kNoiseShare * tolerance);
    }
    width /= 3;
  }
  // If the pivot itself cannot be solved this well, that is the better message.
  spectra.solve(spectrum.block, std::array{pivot}, mode_tolerance(spectra), budget);
  throw Error(
      Reason::kTolerance,
      "the spectrum is too rough at the pivot to differentiate; pivot.dlnk sets a finite step");
}

}  // namespace mmc
