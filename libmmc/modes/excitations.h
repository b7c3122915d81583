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

  // When aH is least: inflation begins, and a vacuum can be set no earlier.
  [[nodiscard]] double onset() const { return times_.front(); }
  [[nodiscard]] double ln_aH_onset() const { return ln_aH_onset_; }

 private:
  double ln_aH_onset_;
  std::vector<double> times_;
  std::vector<double> ln_reach_;  // the largest k that any step up to this one can excite
};

}  // namespace mmc
