// The slow-roll delta N formulas for a flat, sum-separable model (section 3.5 of the paper).
#pragma once

#include "libmmc/background/dynamics.h"

namespace mmc {

struct DeltaN {
  double amplitude = 0;  // for the unscaled potential
  double scalar_index = 0;
  double scalar_running = 0;
  double tensor_ratio = 0;
  double tensor_index = 0;
  double f_nl = 0;  // with Planck's sign
  double tau_nl = 0;
};

// From the moments at which the pivot leaves and inflation ends, in O(fields).
DeltaN slow_roll_delta_n(const Setup& setup, const BackgroundState& pivot,
                         const BackgroundState& end);

}  // namespace mmc
