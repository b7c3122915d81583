// Which parts of the background's history could have excited a mode, and so must be solved through.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "libmmc/background/trajectory.h"

namespace mmc {

class Excitations {
 public:
  explicit Excitations(const Trajectory& trajectory);

  // The time before which nothing changes fast enough to excite this mode; it may be the onset.
  [[nodiscard]] double quiet_before(double ln_k) const;

  // The time of the sharpest feature that this mode meets deep inside the horizon, if all that can
  // excite it there is brief.
  [[nodiscard]] std::optional<double> lone_feature(double ln_k) const;

  // How fast the spectrum may ring at this k, in radians for each unit of ln k: twice the x at
  // which the mode meets its sharpest feature. It is 0 if the mode meets none inside the horizon.
  [[nodiscard]] double ringing_rate(double ln_k) const;

  // The least width in ln k that a resonance in this range can have. It may be infinite.
  [[nodiscard]] double narrowest_peak(double ln_low, double ln_high) const;

  // A jump in the velocity excites every mode by about its relative size, with a phase of 2 x. This
  // is the largest product of the two since a time, by which an error in aH is magnified.
  [[nodiscard]] double phase_gain(double ln_k, double since, double least_change) const;

  // When aH is least: inflation begins, and a vacuum can be set no earlier.
  [[nodiscard]] double onset() const { return sources_.front().time; }
  [[nodiscard]] double ln_aH_onset() const { return sources_.front().ln_aH; }

 private:
  // A step of the background, or an event.
  struct Source {
    double time;
    double ln_aH;
    double resolution;   // 0 for an event
    double ln_k;         // the largest that it can excite
    double ln_k_so_far;  // the same for all sources up to this one
    double jump;         // the relative change in the velocity
  };

  [[nodiscard]] std::vector<Source>::const_iterator first_source(double ln_k) const;
  // The sharpest and the latest source that can excite this mode at an x above `least_x`, or nulls.
  [[nodiscard]] std::pair<const Source*, const Source*> deep_sources(double ln_k,
                                                                     double least_x) const;

  std::vector<Source> sources_;  // in order of time, from the onset
  std::vector<Source> jumps_;
};

}  // namespace mmc
