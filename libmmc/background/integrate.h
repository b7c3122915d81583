// One pass of the background, from a given state to the end of inflation.
#pragma once

#include <cstdint>
#include <optional>

#include "libmmc/background/step_control.h"
#include "libmmc/background/trajectory.h"
#include "libmmc/support/budget.h"

namespace mmc {

struct Course {
  double start = 0;
  State state;
  std::optional<double> final_hubble;  // end where H falls to this, whatever the model's rule
  std::size_t most_steps = SIZE_MAX;
};

// Spends from the caller's task. Throws LostDigits if the accuracy needs more digits than its
// arithmetic has.
Trajectory integrate(const Setup& setup, const Course& course, const Accuracy& accuracy,
                     Budget& budget);

}  // namespace mmc
