// How `precision.tolerance`, the relative error allowed in P_R, is shared between the stages.
#pragma once

namespace mmc::error_budget {

inline constexpr double kBackground = 0.3;
inline constexpr double kCoefficients = 0.1;
inline constexpr double kSteps = 0.3;
inline constexpr double kVacuum = 0.1;
inline constexpr double kInterpolation = 0.2;

static_assert(kBackground + kCoefficients + kSteps + kVacuum + kInterpolation < 1 + 1e-12);

// A dense mode is read between its steps' ends and differentiated, so it is solved more tightly.
inline constexpr double kDenseModes = 0.03;

// Every result but P_R and P_h is allowed this many tolerances.
inline constexpr double kOtherResults = 10;

}  // namespace mmc::error_budget
