// The background's steppers, dense output and events, against exact solutions.
#include <gtest/gtest.h>

#include <cmath>
#include <string>

#include "libmmc/background/background.h"
#include "libmmc/background/explicit_stepper.h"
#include "libmmc/background/implicit_stepper.h"
#include "libmmc/compile/model.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

Setup one_field(const std::string& potential, double speed) {
  return Model::from_yaml("fields: [x]\npotential: " + potential +
                          "\ninitial: {phi: [0], dphi_dt: [" + to_text(speed, 17) +
                          "]}\nend: {when: N > 6}\npivot: {N: 1}")
      .setup();
}

// On V = 3, a field coasts: its speed falls as a^-3, and H^2 = 1 + speed^2 / 6.
State coasting(double speed, double efolds) {
  const double later = speed * std::exp(-3 * efolds);
  const double root = std::sqrt(6.0);
  return {root / 3 * (std::asinh(speed / root) - std::asinh(later / root)), later};
}

double distance_between(const State& a, const State& b) {
  return std::hypot(a[0] - b[0], a[1] - b[1]);
}

// A step of order p errs as length^(p + 1).
template <typename Error>
double measured_order(const Error& error, double length) {
  return std::log(error(length) / error(length / 1.2)) / std::log(1.2) - 1;
}

class CoastingField : public ::testing::Test {
 protected:
  static constexpr double kSpeed = 1e-3;
  mmc::Setup setup_ = one_field("3 + 0 * x", kSpeed);
  Dynamics dynamics_{setup_};
  State start_{0, kSpeed};
  State rate_{0, 0};
  State next_{0, 0};
};

// The next term changes a measured order by about 3 length / 10, which is under 0.2 here.
TEST_F(CoastingField, TheExplicitStepHasOrder8) {
  ExplicitStepper stepper(dynamics_);
  dynamics_.rates(start_, rate_);
  const auto error = [&](double length) {
    stepper.step(start_, rate_, length, next_);
    return distance_between(next_, coasting(kSpeed, length));
  };
  EXPECT_NEAR(measured_order(error, 0.1), 8, 0.2);
}

TEST_F(CoastingField, TheDenseOutputHasOrder7) {
  ExplicitStepper stepper(dynamics_);
  const auto error = [&](double length) {
    dynamics_.rates(start_, rate_);
    stepper.step(start_, rate_, length, next_);
    dynamics_.rates(next_, rate_);
    std::vector<double> rows;
    stepper.append_dense(start_, rate_, rows);
    State between = start_;
    const auto basis = ExplicitStepper::basis(0.3);
    for (std::size_t entry = 0; entry < rows.size(); ++entry) {
      between[entry % 2] += basis.at(entry / 2) * rows[entry];
    }
    return distance_between(between, coasting(kSpeed, 0.3 * length));
  };
  EXPECT_NEAR(measured_order(error, 0.05), 7, 0.2);
}

// The Pade approximant of exp(-z) with degrees 15 and 16: the only such ratio of order 31.
double pade(double z) {
  const auto polynomial = [](int degree, long double x) {
    long double term = 1;
    long double sum = 1;
    for (int j = 0; j < degree; ++j) sum += term *= x * (degree - j) / ((31 - j) * (j + 1));
    return sum;
  };
  return static_cast<double>(polynomial(15, -z) / polynomial(16, z));
}

// These steps are so long that they miss exp(-3 N) by far more than rounding.
TEST_F(CoastingField, TheImplicitStepHasOrder31) {
  for (const double length : {12.0, 20.0, 40.0}) {
    ImplicitStepper stepper(dynamics_);
    State estimate(2);
    ASSERT_TRUE(stepper.solve(start_, length, 1e-13));
    stepper.finish(start_, next_, estimate);
    EXPECT_NEAR(next_[1] / kSpeed, pade(3 * length), 1e-13) << length;
    EXPECT_GT(std::abs(pade(3 * length)), 1e-9) << length;
    EXPECT_GT(std::abs(estimate[1]), std::abs(next_[1])) << length;
  }
}

struct Crossing {
  Crossing(const std::string& potential, double speed)
      : setup(one_field(potential, speed)),
        background(solve_background(setup, Purpose::kIsocurvature, budget)) {}

  Budget budget;
  Setup setup;
  Background background;
};

// That background's steps are held to 1e-10.
constexpr double kEventError = 1e-9;

TEST(Events, AKinkIsFoundWhereTheFieldReachesIt) {
  const State at_wall = coasting(0.5, 0.7);
  const Crossing run("3 - 0.01 * max(x - " + to_text(at_wall[0], 17) + ", 0)", 0.5);
  const Trajectory& trajectory = run.background.trajectory;
  ASSERT_EQ(trajectory.events.size(), 1);
  const Event& event = trajectory.events[0];
  EXPECT_NEAR(event.efolds, 0.7, kEventError);
  EXPECT_FALSE(event.jumps);
  EXPECT_NEAR(event.after[1], at_wall[1], kEventError);
  EXPECT_EQ(trajectory.steps[trajectory.step_at(event.efolds)].start, event.efolds);
  DenseOutput dense_output(run.setup, trajectory);
  EXPECT_LT(distance_between(dense_output.state(0.33), coasting(0.5, 0.33)), kEventError);
}

TEST(Events, AJumpConservesEnergyOrReflects) {
  const State at_wall = coasting(0.5, 0.2);
  const double kinetic = at_wall[1] * at_wall[1] / 2;
  for (const double height : {-1.0, 0.5, 2.0}) {  // over the kinetic energy
    const Crossing run("3 + " + to_text(height * kinetic, 17) + " * (1 + sign(x - " +
                           to_text(at_wall[0], 17) + ")) / 2",
                       0.5);
    ASSERT_EQ(run.background.trajectory.events.size(), 1);
    EXPECT_NEAR(run.background.trajectory.events[0].after[1] / at_wall[1],
                height < 1 ? std::sqrt(1 - height) : -1, kEventError);
  }
}

}  // namespace
}  // namespace mmc
