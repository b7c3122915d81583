// Single steps of the mode equation, against exact solutions.
#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <complex>
#include <vector>

#include "libmmc/modes/heavy_step.h"
#include "libmmc/numerics/batch_math.h"
#include "libmmc/numerics/kernels.h"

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

// The calibration of Collocation::error. In de Sitter space z = x^(-3/2) (1 - i x) e^(i x).
TEST(ModeStep, TheErrorEstimateBoundsTheErrorAcrossTheHorizon) {
  const auto exact = [](double x, double angle) {
    const std::complex<double> wave = std::polar(std::pow(x, -1.5), x + angle);
    const std::complex<double> z = wave * std::complex(1.0, -x);
    return Pair{z.real(), (1.5 * z - x * x * wave).real()};
  };
  double closest = 0;
  for (const double length : {0.3, 0.6, 1.0, 1.8, 2.6}) {
    for (double phase = 4; phase <= 16; phase += 0.5) {
      const double first = phase / std::expm1(length);
      const double last = first + phase;
      const Batch x = each(gauss().nodes, [&](double t) { return first * std::exp(length * t); });
      for (const double angle : {0.0, 0.8, 1.6, 2.4}) {
        Pair state = exact(first, angle);
        const double estimate = collocation_step(x * x - 2.25, -length, state).error;
        const Pair expected = exact(last, angle);
        const double error = std::hypot(state[0] - expected[0], (state[1] - expected[1]) / last) /
                             std::hypot(expected[0], expected[1] / last);
        // Between rounding and the loosest limit that a step is given.
        if (error > 1e-11 && error < 2e-6) {
          closest = std::max(closest, error / estimate);
        }
      }
    }
  }
  EXPECT_LT(closest, 1);
  EXPECT_GT(closest, 0.1);
}

}  // namespace
}  // namespace mmc
