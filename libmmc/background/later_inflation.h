// Looks past the end that was taken, for more inflation.
#pragma once

#include <optional>

#include "libmmc/background/trajectory.h"
#include "libmmc/support/budget.h"

namespace mmc {

struct LaterInflation {
  double start = 0;   // N at which it resumes
  double efolds = 0;  // from then to the last end; at least this many, if it was not seen to end
  bool ends = true;
};

// What `end.last` would add. Nothing if the model has `end.last` or `end.when`, or if inflation
// does not resume within end.max_pause or within this much work. It throws only if it is
// interrupted.
std::optional<LaterInflation> later_inflation(const Setup& setup, const Trajectory& trajectory,
                                              Budget& budget, double allowance = 1e8);

}  // namespace mmc
