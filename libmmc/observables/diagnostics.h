// A summary of the work that a solution has taken so far, and of the errors estimated on the way.
#pragma once

#include "libmmc/observables/solution.h"
#include "libmmc/support/frame.h"

namespace mmc {

struct Diagnostics {
  const char* integrator;  // of the background: "explicit", "implicit" or "both"
  Frame numbers;           // one row
};

Diagnostics diagnostics(Solution& solution);

}  // namespace mmc
