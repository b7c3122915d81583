// Ties a trajectory to today's scales: when the pivot leaves the horizon, and how high V is.
#pragma once

#include <functional>
#include <limits>
#include <memory>

#include "libmmc/background/trajectory.h"
#include "libmmc/modes/mode_solver.h"

namespace mmc {

class DecayHistory;
class FinalCurvature;

struct PivotMatching {
  double pivot_efolds = 0;     // before the end of inflation
  double ln_hubble_scale = 0;  // half the logarithm of the factor on V
  double reheating_efolds = 0;
  double reheating_temperature_gev = 0;
  // In 1/Mpc. Modes with a larger k re-enter the horizon before the radiation era.
  double reheating_k = std::numeric_limits<double>::infinity();
  // Null if the final curvature perturbation is R at the end of inflation.
  std::shared_ptr<const FinalCurvature> final_curvature{};
  std::shared_ptr<const DecayHistory> decays{};  // with `reheating.decay`
};

// Turns k in 1/Mpc into one trajectory's units.
class KNormalization {
 public:
  KNormalization(const Setup& setup, const PivotMatching& matching, DenseOutput& dense_output);

  [[nodiscard]] Wavenumber at(double ln_k) const;
  // ln k, for k in 1/Mpc, of the mode that leaves when ln aH has this value.
  [[nodiscard]] double ln_k(double ln_aH) const { return ln_aH - offset_; }

 private:
  double offset_;
  double ln_hubble_scale_;
};

// `amplitude` gives P_R at the pivot for a trial pivot matching; only `normalize` needs it.
PivotMatching match_pivot(const Setup& setup, DenseOutput& dense_output,
                          const std::function<double(const PivotMatching&)>& amplitude,
                          Budget& budget);

}  // namespace mmc
