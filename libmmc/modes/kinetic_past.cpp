#include "libmmc/modes/kinetic_past.h"

#include <boost/numeric/odeint/stepper/controlled_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/generation.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_cash_karp54.hpp>
#include <cmath>

#include "libmmc/background/integrate.h"
#include "libmmc/support/error_budget.h"

namespace mmc {
namespace {

// V / rho falls as a^6 into the past, so in this time by 1e-52.
constexpr double kLongestPast = 20;
// Errors grow on the way back and shrink again on the way forward, so steps are near rounding.
constexpr double kPastStepTolerance = 1e-13;
// Outside the horizon the Hankel mode errs by V / rho times ln^2 x, which this allows to be 1000.
constexpr double kMostLogarithmSquared = 1e3;

}  // namespace

Trajectory kinetic_past(const Setup& setup, const Trajectory& trajectory, Budget& budget) {
  if (setup.initial.kind == VelocityKind::kSlowRoll) {
    throw Error(Reason::kBadInput,
                "initial_state.basis: kination needs fields that start fast, but these start in "
                "slow roll; give initial.dphi_dt");
  }
  namespace odeint = boost::numeric::odeint;
  const double allowed = error_budget::kVacuum * setup.precision.tolerance / kMostLogarithmSquared;
  DenseOutput dense_output(setup, trajectory);
  Course course{trajectory.start(), dense_output.state(trajectory.start()),
                dense_output.energy(trajectory.start()).hubble};
  State rate(course.state.size());
  const auto rates = [&](const State& state, State& out, double) {
    return dense_output.dynamics().rates(state, out);
  };
  const auto potential_share = [&] {
    return std::abs(1 - rates(course.state, rate, 0).epsilon / 3);
  };

  const Budget::Task task(budget, "the kinetic past", 1e8 * setup.precision.work);
  auto stepper =
      odeint::make_controlled(kPastStepTolerance * *course.final_hubble, kPastStepTolerance,
                              odeint::runge_kutta_cash_karp54<State>());
  for (double length = -0.01; !(potential_share() <= allowed);) {
    if (course.start < -kLongestPast || !std::isfinite(potential_share())) {
      throw Error(Reason::kBadStart,
                  "initial_state.basis: kination needs a past dominated by kinetic energy, but "
                  "this start has none; start the fields faster");
    }
    budget.spend(1000 * static_cast<double>(rate.size()));
    stepper.try_step(rates, course.state, course.start, length);
  }
  if (course.start == trajectory.start()) {
    return {};
  }
  return integrate(setup, course, {kPastStepTolerance, Accuracy::Resolve::kSpeed}, budget);
}

}  // namespace mmc
