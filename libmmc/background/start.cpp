#include "libmmc/background/start.h"

#include <algorithm>
#include <cmath>

#include "libmmc/compile/jordan_frame.h"
#include "libmmc/support/error.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

constexpr double kLongestObservedMode = 1e-6;  // 1/Mpc, below where Boltzmann codes begin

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

// From a built-in's own guess, rolls slowly uphill by the midpoint rule. Only the number of e-folds
// matters, and only roughly; fixed steps keep the start a smooth function of the parameters.
double climb(Dynamics& dynamics, double phi, double efolds) {
  const auto slope = [&](double at) { return -slow_roll_velocity(at_rest(dynamics, {at}))[0]; };
  for (double step = 1e-3; efolds > 0; step = std::min(1.4 * step, 2.0)) {
    const double length = std::min(step, efolds);
    phi += length * slope(phi + length / 2 * slope(phi));
    efolds -= length;
  }
  return phi;
}

[[noreturn]] void reject_fast_start(VelocityKind kind, double epsilon) {
  if (kind == VelocityKind::kSlowRoll) {
    throw Error(
        Reason::kNoInflation,
        "inflation never starts: the potential is too steep for slow roll, with epsilon = " +
            to_text(epsilon) +
            " at the start; start where it is flatter, or at rest with "
            "dphi_dN: 0");
  }
  throw Error(Reason::kBadStart, "initial.dphi_dN gives epsilon = " + to_text(epsilon) +
                                     ", but 3 is the most; lower it, or for kination give dphi_dt");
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
  if (initial.climb) state[0] = climb(dynamics, state[0], generous_efolds(setup));
  const BackgroundState rest = at_rest(dynamics, state);
  std::vector<double> velocity = slow_roll_velocity(rest);
  for (std::size_t i = 0; i < initial.velocity.size(); ++i) {
    if (!std::isnan(initial.velocity[i])) velocity[i] = initial.velocity[i];
  }
  const double epsilon = rest.inner(velocity, velocity) / 2;
  if (!(epsilon < 3)) reject_fast_start(initial.kind, epsilon);
  const double hubble = std::sqrt(rest.potential / (3 - epsilon));
  for (const double component : velocity) state.push_back(component * hubble);
  return state;
}

double generous_efolds(const Setup& setup) {
  // No reheating needs more than 70, and 25 more start modes e^20 times longer than the pivot.
  return (setup.reheating ? 70 : setup.pivot.efolds) + 25;
}

std::string start_advice(const Setup& setup, double k, double efolds) {
  const double enough = std::ceil(efolds + std::max(0.0, std::log(k / kLongestObservedMode)));
  const std::string needed = to_text(enough) + " e-folds are enough for every observable mode; ";
  if (setup.initial.climb || setup.initial.near) {
    return needed + "the solver found no start further up this slope, so change the parameters" +
           (setup.reheating ? "" : ", or lower pivot.N");
  }
  if (setup.end.condition) return needed + "start further up the slope, or let end.when hold later";
  return needed + "start further up the slope" +
         (setup.fields() == 1 && setup.potential->locates_features()
              ? ", or remove `initial` to have a start found"
              : "");
}

}  // namespace mmc
