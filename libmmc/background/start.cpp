#include "libmmc/background/start.h"

#include <algorithm>
#include <cmath>

#include "libmmc/compile/jordan_frame.h"
#include "libmmc/support/error.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

// The fields at rest at phi, which shows V, its gradient and the metric there.
BackgroundState at_rest(Dynamics& dynamics, const std::vector<double>& phi) {
  State state = phi;
  state.resize(2 * phi.size());
  dynamics.require_inside_tables(0, state);
  dynamics.require_valid(0, state);
  return dynamics.background_at(0, state);
}

// -G^IJ V_J / V. At rest, the acceleration is three times that.
std::vector<double> slow_roll_velocity(const BackgroundState& rest) {
  std::vector<double> velocity = rest.acceleration;
  for (double& component : velocity) {
    component /= 3;
  }
  return velocity;
}

// Rolls slowly uphill by the midpoint rule. Only the number of e-folds matters, and only roughly;
// fixed steps keep the start a smooth function of the parameters.
double climb(Dynamics& dynamics, double phi, double efolds) {
  const auto slope = [&](double at) { return -slow_roll_velocity(at_rest(dynamics, {at}))[0]; };
  for (double step = 1e-3; efolds > 0; step = std::min(1.4 * step, 2.0)) {
    const double length = std::min(step, efolds);
    phi += length * slope(phi + length / 2 * slope(phi));
    efolds -= length;
  }
  return phi;
}

}  // namespace

State starting_state(const Setup& setup) {
  const InitialConditions& initial = setup.initial;
  State state = initial.phi;
  if (setup.metric) require_positive_coupling(setup, state, 0);
  if (initial.kind == VelocityKind::kPerTime) {
    state.insert(state.end(), initial.velocity.begin(), initial.velocity.end());
    return state;
  }
  Dynamics dynamics(setup);
  if (initial.climb) {
    // Enough for any reheating, and for modes e^20 times longer than the pivot.
    state[0] = climb(dynamics, state[0], (setup.reheating ? 70 : setup.pivot.efolds) + 25);
  }
  const BackgroundState rest = at_rest(dynamics, state);
  const bool slow_roll = initial.kind == VelocityKind::kSlowRoll;
  const std::vector<double> velocity = slow_roll ? slow_roll_velocity(rest) : initial.velocity;
  const double epsilon = rest.inner(velocity, velocity) / 2;
  if (!(epsilon < 3) && slow_roll) {
    throw Error(
        Reason::kNoInflation,
        "inflation never starts: the potential is too steep for slow roll, with epsilon = " +
            to_text(epsilon) + " at the start");
  }
  if (!(epsilon < 3)) {
    throw Error(Reason::kBadStart, "initial.dphi_dN gives epsilon = " + to_text(epsilon) +
                                       ", but 3 is the most; for kination, give dphi_dt");
  }
  const double hubble = std::sqrt(rest.potential / (3 - epsilon));
  for (const double component : velocity) {
    state.push_back(component * hubble);
  }
  return state;
}

}  // namespace mmc
