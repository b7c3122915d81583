// The time before the start of a run, back to when kinetic energy was all that counted. The
// kination vacuum is set there, so that it does not depend on when the run starts.
#pragma once

#include "libmmc/background/trajectory.h"
#include "libmmc/support/budget.h"

namespace mmc {

// The trajectory that leads up to the start of this one. It has no steps if none are needed.
Trajectory kinetic_past(const Setup& setup, const Trajectory& trajectory, Budget& budget);

}  // namespace mmc
