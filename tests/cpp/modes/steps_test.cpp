// Single steps of the mode equation, against exact solutions.
#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <complex>
#include <vector>

#include "libmmc/modes/heavy_step.h"
#include "libmmc/numerics/batch_math.h"
#include "libmmc/numerics/kernels.h"
#include "libmmc/support/error_budget.h"

namespace mmc {
namespace {

using Pair = std::array<double, 2>;  // z and z'

// One collocation step of z'' + weight z = 0. Elimination leaves no error of iteration.
Collocation collocation_step(const Batch& weight, double length, Pair& state) {
  const Batch zero{};
  CommonPart common;
  solve_common_part(length, weight, common);
  std::vector<Batch> work(2);
  return collocate({{1, 0, true, &zero}, &weight, nullptr, length}, common, 1e-15, state, work);
}

// The power of the phase by which one step's error grows, near 12 radians. Much less is rounding.
template <typename Stepper>
double local_order(const Stepper& step) {
  const auto error = [&](double phase) {
    Pair state{1, 0};
    step(phase, state);
    return std::hypot(state[0] - std::cos(phase), state[1] + std::sin(phase));
  };
  return std::log(error(12.5) / error(11.5)) / std::log(12.5 / 11.5);
}

// A step of order p errs as phase^(p + 1). For these Pade approximants the next term multiplies
// that by exp(-phase^2 / 4 (p + 1)), which lowers the measured power by this much.
double measured_power(double order) { return order + 1 - 12.0 * 12.0 / (2 * (order + 1)); }

TEST(ModeStep, CollocationHasOrder32) {
  const auto step = [](double phase, Pair& state) { collocation_step(filled(1), phase, state); };
  EXPECT_NEAR(local_order(step), measured_power(32), 0.4);
}

TEST(ModeStep, TheImplicitStepHasOrder31) {
  const auto step = [](double phase, Pair& state) {
    const Batch one = filled(1);
    const Batch zero{};
    HeavyStep stepper(1);
    stepper.prepare({{1, 0, true, &one}, &zero, nullptr, phase});
    std::vector<Batch> nodes(1);
    stepper.advance(nullptr, 1, 1, state, nodes);
  };
  EXPECT_NEAR(local_order(step), measured_power(31), 0.4);
}

// The error of a step across the horizon and its estimate, each at the worst phase of the wave. In
// de Sitter space z = x^(-3/2) (1 - i x) e^(i x).
Pair error_and_estimate(double length, double phase) {
  const auto exact = [](double x, double angle) {
    const std::complex<double> wave = std::polar(std::pow(x, -1.5), x + angle);
    const std::complex<double> z = wave * std::complex(1.0, -x);
    return Pair{z.real(), (1.5 * z - x * x * wave).real()};
  };
  const double first = phase / std::expm1(length);
  const double last = first + phase;
  const Batch x = each(gauss().nodes, [&](double t) { return first * std::exp(length * t); });
  Pair worst{};
  for (const double angle : {0.0, 0.8, 1.6, 2.4}) {
    Pair state = exact(first, angle);
    const double estimate = collocation_step(x * x - 2.25, -length, state).error;
    const Pair expected = exact(last, angle);
    const double error = std::hypot(state[0] - expected[0], (state[1] - expected[1]) / last) /
                         std::hypot(expected[0], expected[1] / last);
    worst = {std::max(worst[0], error), std::max(worst[1], estimate)};
  }
  return worst;
}

// The longest steps that Propagator proposes have 14 radians, less 3.6 for each e-fold.
TEST(ModeStep, TheLongestStepsMeetTheirShareOfTheDefaultTolerance) {
  for (const double length : {0.3, 0.6, 1.0, 1.8, 2.6}) {
    const auto [error, estimate] = error_and_estimate(length, 14 - 3.6 * length);
    EXPECT_LT(error, error_budget::kEachCollocation * 1e-5) << length;
    EXPECT_LT(error, estimate) << length;
    EXPECT_GT(error, estimate / 100) << length;
  }
}

}  // namespace
}  // namespace mmc
