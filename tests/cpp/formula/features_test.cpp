#include <random>

#include "tests/cpp/compile/probe.h"

namespace mmc::testing {
namespace {

double step_ratio(const Potential& potential, const std::vector<double>& from,
                  const std::vector<double>& to) {
  const auto evaluator = potential.evaluator();
  std::vector<double> before;
  std::vector<double> after;
  evaluator->record_arguments(from, before);
  evaluator->record_arguments(to, after);
  return evaluator->step_ratio(before, after);
}

TEST(Watch, HasNothingToDoForPolynomials) {
  std::vector<double> arguments{1};
  potential_of("3", "exp(2) * sum(phi^4)^2 / 3")
      ->evaluator()
      ->record_arguments(std::vector(3, 1.0), arguments);
  EXPECT_TRUE(arguments.empty());
  for (const char* formula : {"x^p", "abs(x)^p", "p * abs(x)^3", "p * abs(x)^2.5"}) {
    EXPECT_EQ(step_ratio(*potential_of("[x]", formula, "parameters: {p: 4}"), {-1}, {1}), 0)
        << formula;
  }
}

TEST(Watch, NoStepStridesOverANarrowFeature) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> exponent(-4, 0);
  for (const char* formula :
       {"tanh(x / w)", "erf(x / w)", "atan(x / w)", "1 / (1 + exp(x / w))", "1 / cosh(x / w)^2",
        "exp(-x^2 / (2 * w^2))", "exp(-(x / w)^4)", "w^2 / (w^2 + x^2)", "(1 + (x / w)^2)^-1.5",
        "x / sqrt(w^2 + x^2)", "cos(x / w)", "log(w^2 + x^2)", "exp(-abs(x) / w)", "w * abs(x)^1.5",
        "w / x^2", "tanh(w / (x^2 + w^2) * w)"}) {
    const auto potential = potential_of("[x]", formula, "parameters: {w: 1e-5}");
    EXPECT_GT(step_ratio(*potential, {-1}, {1}), 1) << formula;
    for (int trial = 0; trial < 50; ++trial) {
      const double from = -std::pow(10, exponent(random));
      EXPECT_GT(step_ratio(*potential, {from}, {std::pow(10, exponent(random))}), 1) << formula;
    }
    EXPECT_LT(step_ratio(*potential, {1}, {1 + 1e-6}), 1) << formula;
  }
}

TEST(Watch, SeesABumpInSeveralFields) {
  const auto potential = potential_of("4", "exp(-sum((phi - 1)^2) / 1e-6)");
  EXPECT_GT(step_ratio(*potential, {0, 1, 1, 2}, {2, 1, 1, 0}), 1);
  EXPECT_GT(step_ratio(*potential_of("3", "sum(tanh(1000 * phi))"), {5, 5, -1}, {5, 5, 1}), 1);
}

TEST(Watch, OnlyAContinuousFormulaCrossesTheCutOfAnAngle) {
  const std::vector above{-1.0, 1e-8};
  const std::vector below{-1.0, -2e-8};
  EXPECT_LT(step_ratio(*potential_of("[a, b]", "2 + sin(3 * atan2(b, a))"), above, below), 1);
  EXPECT_GT(step_ratio(*potential_of("[a, b]", "2 + sin(2.5 * atan2(b, a))"), above, below), 1);
  EXPECT_GT(step_ratio(*potential_of("[a, b]", "9 + atan2(b, a)"), above, below), 1);
}

TEST(Watch, AllowsLongStepsFarFromAFeature) {
  EXPECT_LT(step_ratio(*potential_of("[x]", "tanh(x / 1e-6)"), {10}, {8}), 1);
  EXPECT_LT(step_ratio(*potential_of("[x]", "exp(-x^2 / 1e-12)"), {10}, {9}), 1);
  EXPECT_EQ(step_ratio(*potential_of("[a, b]", "a^2 + abs(b)"), {2, 0}, {1, 0}), 0);
}

}  // namespace
}  // namespace mmc::testing
