// Turns a model's initial conditions into the state at N = 0.
#pragma once

#include "libmmc/background/dynamics.h"

namespace mmc {

State starting_state(const Setup& setup);

}  // namespace mmc
