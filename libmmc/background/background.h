// A background whose global error has been bounded, or measured by solving it at two tolerances.
#pragma once

#include <cstdint>

#include "libmmc/background/integrate.h"

namespace mmc {

// Isocurvature that has decayed hangs on the phase of small oscillations, which P_R does not feel.
enum class Purpose : std::uint8_t { kAdiabatic, kIsocurvature };

struct Background {
  Trajectory trajectory;
  // Its difference from `trajectory` overestimates that one's error. With Purpose::kAdiabatic it
  // has no steps if it was not needed.
  Trajectory looser;
  Accuracy accuracy;
  int refinements = 0;  // of the step tolerance, beyond the first
  double error = 0;     // the estimated relative error that it causes in a spectrum
};

Background solve_background(const Setup& setup, Purpose purpose, Budget& budget);

// The same background, a hundred times more accurately if rounding allows.
Background refine_background(const Setup& setup, const Background& background, Budget& budget);

// Rejects inflation that lasts less than the pivot needs.
void require_efolds(const Setup& setup, double total, double pivot_efolds);

}  // namespace mmc
