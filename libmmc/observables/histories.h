// The background and single modes against time, as the frames that mmc.h describes.
#pragma once

#include <span>

#include "libmmc/observables/solution.h"
#include "libmmc/support/frame.h"

namespace mmc {

Frame trajectory_history(Solution& solution, std::span<const double> efolds);
Frame crossing_history(Solution& solution, std::span<const double> k);
Frame mode_history(Solution& solution, double k, std::size_t points);
Frame mode_matrix_history(Solution& solution, double k, std::size_t points);

// Refuses a frame too large to be meant.
void require_frame_size(std::size_t rows, std::size_t columns);

}  // namespace mmc
