// The densities against time through the decays, as the frame that mmc.h describes.
#pragma once

#include "libmmc/observables/solution.h"
#include "libmmc/support/frame.h"

namespace mmc {

Frame reheating_history(Solution& solution, std::size_t points);

}  // namespace mmc
