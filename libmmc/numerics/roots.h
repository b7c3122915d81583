// Roots and peaks of a function of one variable.
#pragma once

#include <functional>

namespace mmc {

using Curve = std::function<double(double)>;

// A root between `low` and `high`, to rounding. If rounding has put both ends on one side of zero,
// this is the end nearer to it.
double find_root(const Curve& curve, double low, double high);

// The position of a local maximum between `low` and `high`, to about 1e-6 of their distance.
double find_peak(const Curve& curve, double low, double high);

}  // namespace mmc
