// How a fluctuation across the trajectory grows or decays outside the horizon, in its lightest
// direction s:
//   Q'' + (3 - epsilon) Q' + mu^2 Q = 0,   mu^2 = V;ss / H^2 - R_sKLs phi'^K phi'^L + 3 omega^2,
// where omega is the turn rate towards s. This is exact for two fields. It needs only the
// background, so it serves where an instability is too strong for modes, or the fields too many.
#pragma once

#include <optional>

#include "libmmc/background/trajectory.h"
#include "libmmc/support/budget.h"

namespace mmc {

// The time at which fluctuations of H / 2 pi, amplified on a ridge, first move far faster than the
// fields themselves, if they do. `ln_hubble_scale` is ln of the factor on H from `normalize`.
std::optional<double> ridge_departure(const Setup& setup, const Trajectory& trajectory,
                                      double ln_hubble_scale, Budget& budget);

// The size at the end of inflation of a fluctuation that is 1 at this time.
double surviving_fluctuation(const Setup& setup, const Trajectory& trajectory, double since,
                             Budget& budget);

}  // namespace mmc
