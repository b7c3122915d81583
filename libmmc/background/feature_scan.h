// Looks along a step for a feature of V that fell between its stages, or that lies across the path
// and so moves only the masses. A formula shows where its features are; a callback does not.
#pragma once

#include <vector>

#include "libmmc/background/dynamics.h"
#include "libmmc/support/budget.h"

namespace mmc {

class FeatureScan {
 public:
  // One end of a step.
  struct End {
    const State& state;
    const State& rate;
  };

  FeatureScan(Dynamics& dynamics, Budget& budget);

  // Finds a jump in V of any width, and any other feature 1e-3 e-folds wide or more.
  void sample(const End& from, const End& to, double length);

  // Whether V departs from a smooth curve by more than `negligible`, in a small part of the step.
  [[nodiscard]] bool potential_is_rough(double negligible) const;

  // Roughly the phase, in radians, that a mode gets from what the step does not resolve of V_IJ.
  [[nodiscard]] double unresolved_phase(double hubble) const;

 private:
  PotentialEvaluator& potential_;
  Budget& budget_;
  std::vector<Batch> phi_;
  PotentialBatch batch_;
  double spacing_ = 0;          // e-folds between samples
  std::vector<double> values_;  // V
  std::vector<double> masses_;  // a weighted sum of V_IJ
};

}  // namespace mmc
