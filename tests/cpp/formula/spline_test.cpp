#include "libmmc/formula/spline.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

namespace mmc::formula {
namespace {

// Through uneven points from 0 to 2.
Spline spline_of(double (*f)(double), std::size_t points) {
  std::vector<double> x(points);
  std::vector<double> y(points);
  for (std::size_t i = 0; i < points; ++i) {
    const double t = static_cast<double>(i) / static_cast<double>(points - 1);
    x[i] = t + t * t;
    y[i] = f(x[i]);
  }
  return {"f", x, y};
}

TEST(Spline, IsExactForAQuinticInsideAndBeyondTheTable) {
  for (const std::size_t points : {6, 7, 8, 13}) {
    const Spline spline = spline_of([](double x) { return std::pow(x - 1, 5) + x; }, points);
    for (const double x : {-0.2, 0.0, 0.77, 1.99, 2.0, 2.3}) {
      // Rounding, which each derivative divides by the least spacing.
      EXPECT_NEAR(spline.derivative(0, x), std::pow(x - 1, 5) + x, 1e-12);
      EXPECT_NEAR(spline.derivative(1, x), 5 * std::pow(x - 1, 4) + 1, 1e-11);
      EXPECT_NEAR(spline.derivative(2, x), 20 * std::pow(x - 1, 3), 1e-10);
      EXPECT_NEAR(spline.derivative(3, x), 60 * std::pow(x - 1, 2), 1e-9);
      EXPECT_EQ(spline.excludes(x), x < 0 || x > 2);
    }
  }
}

TEST(Spline, SecondDerivativeConvergesAtFourthOrderUpToTheEnds) {
  const auto error = [](std::size_t points) {
    const Spline spline = spline_of([](double x) { return std::exp(x); }, points);
    double worst = 0;
    for (int i = 0; i <= 1000; ++i) {
      worst = std::max(worst, std::abs(spline.derivative(2, i / 500.0) - std::exp(i / 500.0)));
    }
    return worst;
  };
  EXPECT_GT(error(41) / error(81), 13);  // 2^4, less the next order
}

}  // namespace
}  // namespace mmc::formula
