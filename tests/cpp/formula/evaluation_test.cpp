// Values and derivatives of formulas of one field.
#include <numbers>

#include "tests/cpp/compile/probe.h"

namespace mmc::testing {
namespace {

constexpr double kRounding = 1e-14;  // relative: a few tens of ulps

void expect_jet(const Jet& jet, double value, double first, double second) {
  EXPECT_NEAR(jet.value, value, kRounding * std::abs(value));
  EXPECT_NEAR(jet.gradient[0], first, kRounding * std::abs(first));
  EXPECT_NEAR(jet.hessian[0], second, kRounding * std::abs(second));
}

TEST(Formula, HasPythonsPrecedence) {
  const std::vector<std::pair<std::string, double>> cases{
      {"-x^2", -9},      {"2^x^2", 512},    {"2**-x", 0.125},       {"-2^-x^0", -0.5},
      {"x - 2 - 1", 0},  {"36 / x / 2", 6}, {"1 + 2 * x", 7},       {"x * -x", -9},
      {"- - +x", 3},     {"1.d1 * x", 30},  {".5E+1 + 2. * x", 11}, {"2/3 * x", 2},
      {"x^(-2) * 9", 1}, {"(-x)^3", -27},   {"cos(pi * x)", -1},    {"sum(phi) * phi_1", 9}};
  for (const auto& [formula, value] : cases) {
    EXPECT_NEAR(jet_at(formula, 3).value, value, 10 * kRounding * std::abs(value)) << formula;
  }
}

std::vector<std::pair<std::string, double>> functions_at(double x) {
  return {{"exp(x)", std::exp(x)},
          {"log(x)", std::log(x)},
          {"ln(x)", std::log(x)},
          {"log10(x)", std::log10(x)},
          {"sqrt(x)", std::sqrt(x)},
          {"abs(-x)", x},
          {"sign(-x) * x", -x},
          {"sin(x)", std::sin(x)},
          {"cos(x)", std::cos(x)},
          {"tan(x)", std::tan(x)},
          {"asin(x)", std::asin(x)},
          {"acos(x)", std::acos(x)},
          {"atan(x)", std::atan(x)},
          {"atan2(x, x^2 - 1)", std::atan2(x, x * x - 1)},
          {"sinh(x)", std::sinh(x)},
          {"cosh(x)", std::cosh(x)},
          {"tanh(-x)", std::tanh(-x)},
          {"sech(x)", 1 / std::cosh(x)},
          {"asinh(x)", std::asinh(x)},
          {"acosh(1 + x)", std::acosh(1 + x)},
          {"atanh(x)", std::atanh(x)},
          {"erf(x)", std::erf(x)},
          {"erfc(x)", std::erfc(x)},
          {"expm1(x)", std::expm1(x)},
          {"log1p(x)", std::log1p(x)},
          {"pow(x, 2.5)", std::pow(x, 2.5)},
          {"x^x", std::pow(x, x)},
          {"x^-7", std::pow(x, -7)},
          {"abs(-x)^3", x * x * x},
          {"min(x^2, x^3)", x * x * x},
          {"max(x^2, x^3)", x * x},
          {"1 - cos(x)", 2 * std::pow(std::sin(x / 2), 2)},
          {"2 * exp(x) - 2", 2 * std::expm1(x)},
          {"log(1 - x)", std::log1p(-x)},
          {"1 / (1 + exp(x))", 1 / (1 + std::exp(x))},
          {"log(1 + exp(x))", std::log1p(std::exp(x))},
          {"log(cosh(2 * x))", std::log1p(2 * std::pow(std::sinh(x), 2))},
          {"x / (2 * exp(x) * cosh(x)^2)", x / (2 * std::exp(x) * std::pow(std::cosh(x), 2))}};
}

TEST(Formula, EveryFunctionHasItsValueAndDerivatives) {
  for (const double x : {0.1, 0.7}) {  // either side of where the stable forms switch
    for (const auto& [formula, value] : functions_at(x)) {
      SCOPED_TRACE(formula);
      const auto potential = potential_of("[x]", formula);
      EXPECT_NEAR(jet_of(*potential, {x}).value, value, kRounding * std::abs(value));
      expect_exact_derivatives(*potential, {x});
    }
  }
}

TEST(Formula, IsNanOutsideItsDomain) {
  for (const char* formula :
       {"log(x)", "sqrt(x)", "sqrt(x)^2", "x^1.5", "max(1, log(x))", "min(log(x), 1)", "asin(x)"}) {
    EXPECT_TRUE(std::isnan(jet_at(formula, -2).value)) << formula;
  }
  EXPECT_TRUE(std::isnan(jet_at("sin(p) * x^2 / p", 1, "parameters: {p: 0}").value));
}

TEST(Formula, StaysFiniteFarFromNarrowFeatures) {
  for (const double x : {-1e6, 1e6}) {
    const double right = x > 0 ? 1 : 0;
    expect_jet(jet_at("tanh(x)", x), 2 * right - 1, 0, 0);
    expect_jet(jet_at("1 / (1 + exp(-x))", x), right, 0, 0);
    expect_jet(jet_at("1 / cosh(x)^2 + sech(x) + cosh(x)^-3 + exp(-x^2)", x), 0, 0, 0);
    expect_jet(jet_at("log(1 + exp(x))", x), right * x, right, 0);
    expect_jet(jet_at("log(cosh(x))", x), 1e6 - std::numbers::ln2, 2 * right - 1, 0);
  }
}

TEST(Formula, KeepsTheSlopeOfAPlateau) {
  const double slope = 1 / std::pow(std::cosh(30), 2);
  expect_jet(jet_at("tanh(x)", 30), 1, slope, -2 * slope);
  expect_jet(jet_at("1 - exp(-x)", 60), 1, std::exp(-60), -std::exp(-60));
}

TEST(Formula, KeepsRelativeAccuracyForTinyFields) {
  constexpr double kX = 1e-100;
  expect_jet(jet_at("1 - cos(x)", kX), kX * kX / 2, kX, 1);
  expect_jet(jet_at("(1 - exp(-x))^2", kX), kX * kX, 2 * kX, 2);
  expect_jet(jet_at("tanh(x)^2", kX), kX * kX, 2 * kX, 2);
  expect_jet(jet_at("log(1 + x^2)", kX), kX * kX, 2 * kX, 2);
}

TEST(Formula, DifferentiatesPowersAtZeroAndBelow) {
  expect_jet(jet_at("abs(x)^p", 0, "parameters: {p: 2}"), 0, 0, 2);
  expect_jet(jet_at("abs(x)^p", 0, "parameters: {p: 2.5}"), 0, 0, 0);
  expect_jet(jet_at("x^p", 0, "parameters: {p: 1}"), 0, 1, 0);
  expect_jet(jet_at("x^p", 0, "parameters: {p: 0}"), 1, 0, 0);
  expect_jet(jet_at("x^p", -2, "parameters: {p: 5}"), -32, 80, -160);
  expect_jet(jet_at("sqrt(max(x, 0))", -1), 0, 0, 0);
  EXPECT_EQ(jet_of(*potential_of("[a, b]", "sqrt(a^2 + b^2)^2"), {0, 0}).hessian,
            (std::vector<double>{2, 0, 0, 2}));
}

TEST(Formula, AZeroCoefficientSwitchesItsTermOff) {
  expect_jet(jet_at("x^2 * (1 + c * tanh((x - 1) / d))", 3, "parameters: {c: 0, d: 0}"), 9, 6, 2);
  expect_jet(jet_at("x^2 + c * exp(1000 * x) + c * log(-x)", 3, "parameters: {c: 0}"), 9, 6, 2);
}

TEST(Formula, NamesThePlaceAndCauseOfAMistake) {
  const auto refused = [](const std::string& formula, const std::vector<std::string>& words) {
    expect_refused(model_text("[a, b]", formula, "parameters: {mass: [1, 2]}"), words);
  };
  refused("a + tahn(b)", {"potential (line 2), character 5", "did you mean 'tanh'?"});
  refused("sum(mas * phi)", {"unknown name 'mas'", "did you mean 'mass'?"});
  refused("2 a", {"character 3", "write products with *"});
  refused("a (b + 1)", {"'a' is not a function"});
  refused("0,5 * a", {"decimal comma"});
  refused("exp(0,5 * a)", {"takes 1 argument", "decimal comma"});
  refused("(a + b", {"')' is missing"});
  refused("a + b)", {"closes nothing"});
  refused("a +", {"the end of the formula"});
  refused("1e999 * a", {"out of range"});
  refused("mass * a", {"inside sum(...)", "mass_1"});
  refused("phi^2", {"inside sum(...)"});
  refused("phi_3", {"unknown built-in"});
  refused("a < b", {"found a comparison"});
  refused("exp * a", {"is a function"});
  refused("V = a", {"remove 'V ='"});
  refused("__import__(\"os\")", {"expected a number"});
}

}  // namespace
}  // namespace mmc::testing
