// The gravitational waves that Gaussian curvature perturbations induce in the radiation era. Safe
// to share among threads.
#pragma once

#include <mutex>
#include <span>
#include <vector>

#include "libmmc/signals/octave_table.h"

namespace mmc {

class InducedWaves {
 public:
  // `accuracy` is the relative error allowed, and `work` scales the budget of each k.
  InducedWaves(CurvaturePieces power, double accuracy, double work);

  // Omega_GW at each ln k, for k in 1/Mpc. Undefined if more than `accuracy` of it comes from modes
  // that have no P_R, or that enter the horizon outside the radiation era.
  std::vector<double> energy_density(std::span<const double> ln_k, Budget& budget);

 private:
  double at(double ln_k, Budget& budget);

  double accuracy_;
  double work_;
  std::mutex mutex_;
  OctaveTable power_;
};

}  // namespace mmc
