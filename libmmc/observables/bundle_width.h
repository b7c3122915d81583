// How a bundle of neighbouring slow-roll trajectories widens (section 3.6 of the paper).
#pragma once

#include "libmmc/background/trajectory.h"
#include "libmmc/support/budget.h"

namespace mmc {

// ln Theta, the integral of -Tr d d ln V from the start of the run to the end of inflation.
double ln_bundle_width(const Setup& setup, const Trajectory& trajectory, Budget& budget);

}  // namespace mmc
