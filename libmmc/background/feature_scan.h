// Looks along a step for a feature of V that fell between its stages, or that lies across the path
// and so moves only the masses. A formula shows where its features are; a callback does not.
#pragma once

#include <cstdint>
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
    const Energy& energy;
  };

  // `tolerance` is that of the results, and `step_tolerance` that of one step.
  FeatureScan(Dynamics& dynamics, double tolerance, double step_tolerance, Budget& budget);

  // Finds a jump or a kink in V, and any other feature 1e-3 e-folds wide or more.
  bool hides_feature(const End& from, const End& to, double length);

  enum class Break : std::uint8_t { kNone, kKink, kJump };

  // What a very short step has crossed: a jump in the force, or one in V.
  Break break_within(const End& from, const End& to);

 private:
  void sample(const End& from, const End& to, double length);
  [[nodiscard]] Batch weighted_slopes(const End& from, const End& to);
  [[nodiscard]] double unresolved_phase(double hubble) const;

  Dynamics& dynamics_;
  double tolerance_;
  double step_tolerance_;
  Budget& budget_;
  std::vector<Batch> phi_;
  PotentialBatch batch_;
  double spacing_ = 0;          // e-folds between samples
  std::vector<double> values_;  // V
  std::vector<double> slopes_;  // a sum of V_I, each over the least jump that would matter
  std::vector<double> slope_units_;
  std::vector<double> masses_;  // a weighted sum of V_IJ
};

}  // namespace mmc
