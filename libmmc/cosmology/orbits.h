// An oscillation's energy as a function of its action, J = (1 / 2 pi) times the integral of p dx
// over a cycle. This gives the equation of state of any minimum (reheating.md, equation 4).
#pragma once

#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "libmmc/cosmology/field_functions.h"
#include "libmmc/formula/spline.h"
#include "libmmc/support/budget.h"

namespace mmc {

// One logarithm against another: a spline, which goes on as a power law beyond its points.
class PowerCurve {
 public:
  // x must decrease.
  PowerCurve(Vector x, Vector y, double lowest_slope);

  struct Point {
    double value;
    double slope;
    double bend;
  };
  [[nodiscard]] Point at(double x) const;

 private:
  double low_;
  double high_;
  Point lowest_;
  formula::Spline spline_;
};

// J is in units of its value on the first orbit.
struct Orbits {
  PowerCurve energy;               // ln E against ln J; the slope is 1 + w
  PowerCurve action;               // its inverse
  std::optional<PowerCurve> rate;  // ln Gamma against ln J, if it varies along an orbit
  double action_unit = 0;
  // The frequency and half width of the first orbit.
  double frequency = 0;
  double amplitude = 0;
  // Below this ln J the orbit splits between several minima, and the curves do not hold.
  double least_action = -std::numeric_limits<double>::infinity();
};

struct Oscillation {
  double energy = 0;
  double amplitude = 0;        // a guess
  double least_frequency = 0;  // that is worth tabulating
  bool with_rate = false;
};

// For each eigenstate, the orbits about the minimum `base` from this energy down. There are none if
// the motion is too slow, or is not an oscillation in one well.
std::vector<std::optional<Orbits>> tabulate_orbits(FieldFunctions& functions, const Vector& base,
                                                   std::span<const Eigenstate> states,
                                                   std::span<const Oscillation> oscillations,
                                                   Budget& budget);

}  // namespace mmc
