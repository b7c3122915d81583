// Which parts of the background's history could have excited a mode, and so must be solved through.
#pragma once

#include <vector>

#include "libmmc/background/trajectory.h"

namespace mmc {

class Excitations {
 public:
  explicit Excitations(const Trajectory& trajectory);

  // The time before which nothing changes fast enough to excite this mode; it may be the onset.
  [[nodiscard]] double quiet_before(double ln_k) const;

  // A jump in the velocity excites every mode by about its relative size, with a phase of 2 x. This
  // is the largest product of the two since a time, by which an error in aH is magnified.
  [[nodiscard]] double phase_gain(double ln_k, double since, double least_change) const;

  // When aH is least: inflation begins, and a vacuum can be set no earlier.
  [[nodiscard]] double onset() const { return times_.front(); }
  [[nodiscard]] double ln_aH_onset() const { return ln_aH_onset_; }

 private:
  struct Jump {
    double time;
    double ln_aH;
    double change;
  };

  double ln_aH_onset_;
  std::vector<double> times_;
  std::vector<double> ln_largest_k_;  // that anything up to each time can excite
  std::vector<Jump> jumps_;
};

}  // namespace mmc
