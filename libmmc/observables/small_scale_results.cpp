// The rows of the catalogue for what a peak in P_R gives rise to.
#include <algorithm>
#include <array>
#include <cmath>

#include "libmmc/observables/results.h"
#include "libmmc/observables/solution.h"
#include "libmmc/signals/distortion.h"
#include "libmmc/signals/induced_waves.h"
#include "libmmc/signals/peak.h"
#include "libmmc/signals/thermal_history.h"
#include "libmmc/support/error_budget.h"

namespace mmc {
namespace {

// The formulas themselves hold to percents, so a tighter tolerance would only cost time.
constexpr double kBestSignalAccuracy = 1e-4;

double signal_accuracy(const Solution& solution) {
  return std::max(error_budget::kOtherResults * solution.setup().precision.tolerance,
                  kBestSignalAccuracy);
}

CurvaturePieces pieces_of(Solution& solution) {
  return curvature_pieces(solution.spectra(Block::kCurvature),
                          solution.table_of(Block::kCurvature));
}

struct WaveStage : InducedWaves {
  explicit WaveStage(Solution& solution)
      : InducedWaves(pieces_of(solution), signal_accuracy(solution),
                     solution.setup().precision.work) {}
};

struct PeakStage {
  Peak peak;

  explicit PeakStage(Solution& solution) {
    Budget budget = solution.new_budget();
    peak = highest_peak(pieces_of(solution), std::log(solution.setup().pivot.k), budget);
  }
};

std::vector<double> waves_in_radiation_era(Solution& solution, std::span<const double> k) {
  Budget budget = solution.new_budget();
  return solution.stage<WaveStage>().energy_density(checked_logarithms(k), budget);
}

std::vector<double> waves_today(Solution& solution, std::span<const double> k) {
  std::vector<double> omega = waves_in_radiation_era(solution, k);
  for (std::size_t i = 0; i < k.size(); ++i) {
    omega[i] *= wave_dilution(k[i]);
  }
  return omega;
}

double distortion_of(Solution& solution) {
  Budget budget = solution.new_budget();
  return mu_distortion(pieces_of(solution), signal_accuracy(solution), budget);
}

constexpr std::array kSmallScaleSpectra{
    Result{.name = "Omega_GW",
           .label = R"(\Omega_\mathrm{GW})",
           .description = "induced gravitational waves in the radiation era",
           .curve = waves_in_radiation_era,
           .on_request = true},
    Result{.name = "Omega_GW_h2",
           .label = R"(\Omega_\mathrm{GW} h^2)",
           .description = "induced gravitational waves today",
           .curve = waves_today,
           .on_request = true},
};

constexpr std::array kSmallScaleObservables{
    Result{.name = "P_R_peak",
           .label = R"(\mathcal{P}_\mathcal{R}^\mathrm{peak})",
           .description = "largest P_R from the pivot to the last mode",
           .compute = [](Solution& s) { return s.stage<PeakStage>().peak.height; },
           .on_request = true},
    Result{.name = "k_peak",
           .label = R"(k_\mathrm{peak})",
           .description = "k of the largest P_R, in 1/Mpc",
           .compute = [](Solution& s) { return std::exp(s.stage<PeakStage>().peak.ln_k); },
           .on_request = true},
    Result{.name = "mu",
           .label = R"(\mu)",
           .description = "mu distortion of the CMB's spectrum",
           .compute = distortion_of,
           .on_request = true},
};

}  // namespace

std::span<const Result> small_scale_spectra() { return kSmallScaleSpectra; }

std::span<const Result> small_scale_observables() { return kSmallScaleObservables; }

}  // namespace mmc
