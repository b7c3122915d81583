// The Jordan frame and supergravity, against their formulas worked by hand or with std::complex.
#include <complex>

#include "libmmc/background/start.h"
#include "tests/cpp/compile/probe.h"

namespace mmc::testing {
namespace {

using Point = std::vector<double>;
using Z = std::complex<double>;

Point metric_at(const mmc::Setup& setup, const Point& phi) {
  Geometry geometry;
  EXPECT_TRUE(setup.metric->evaluator()->geometry(phi, geometry));
  return geometry.metric;
}

// To rounding, with room for a few digits that cancel.
void expect_same(const Point& found, const Point& wanted) {
  ASSERT_EQ(found.size(), wanted.size());
  for (std::size_t i = 0; i < found.size(); ++i) {
    EXPECT_NEAR(found[i], wanted[i], 1e-12 * (1 + std::abs(wanted[i]))) << "element " << i;
  }
}

// Of V, its derivatives and the metric, at one point.
void expect_same_model(const std::string& text, const std::string& by_hand, const Point& phi) {
  SCOPED_TRACE(text);
  const auto setup = Model::from_yaml(text).setup();
  const auto wanted = Model::from_yaml(by_hand).setup();
  const Jet jet = jet_of(*setup.potential, phi);
  const Jet wanted_jet = jet_of(*wanted.potential, phi);
  expect_same({jet.value}, {wanted_jet.value});
  expect_same(jet.gradient, wanted_jet.gradient);
  expect_same(jet.hessian, wanted_jet.hessian);
  ASSERT_EQ(!setup.metric, !wanted.metric);
  if (setup.metric) expect_same(metric_at(setup, phi), metric_at(wanted, phi));
}

std::string supergravity(const std::string& superfields, const std::string& kahler,
                         const std::string& superpotential, const std::string& rest = "") {
  return "fields: [a, b]\ninitial: {phi: 1}\nsupergravity:\n  superfields: {" + superfields +
         "}\n  K: " + kahler + "\n  W: " + superpotential + "\n" + rest;
}

TEST(JordanFrame, DividesAnyPotentialByTheSquaredCoupling) {
  for (const std::string coupling :
       {"1 + xi * a^2", "M + xi * a^2", "1 + a^2 + xi * b^2", "2 + a"}) {
    for (const std::string potential :
         {"a^4", "(a^2 - 3)^2 + b^2", "a^6 * b - a^3 + log(a) * a^4"}) {
      for (const std::string values :
           {"xi: 5, M: 2", "xi: 0, M: 2", "xi: -0.1, M: 2", "xi: 5, M: -1"}) {
        const std::string v = "(" + potential + ") * xi^0 * M^0";
        const std::string common =
            ("parameters: {" + values + "}\ndefinitions: {F: ").append(coupling).append("}\n");
        expect_same_model(
            model_text("[a, b]", v, common + "gravity: {coupling: F, formulation: palatini}"),
            model_text("[a, b]", v + " / F^2", common + "metric: 1 / F"), {0.8, 1.3});
      }
    }
  }
}

TEST(JordanFrame, TheMetricFormulationAddsTheGradientOfTheCoupling) {
  const std::string coupling = "definitions: {F: 1 + 2 * a^2 + b}\n";
  expect_same_model(
      model_text("[a, b]", "a^4 + b^2", coupling + "metric: [1, 0]\ngravity: {coupling: F}"),
      model_text(
          "[a, b]", "(a^4 + b^2) / F^2",
          coupling + "metric: [[1 / F + 24 * a^2 / F^2, 6 * a / F^2], [6 * a / F^2, 1.5 / F^2]]"),
      {0.8, 1.3});
}

TEST(JordanFrame, ThePlateauLosesNoDigits) {
  const double xi = 1e9;
  const double f = 1 + xi * 23 * 23;
  const Jet jet = jet_at("x^4 / 4", 23, "parameters: {xi: 1e9}\ngravity: {coupling: 1 + xi * x^2}");
  // The quotient rule would be off by 1e-4 here.
  EXPECT_NEAR(jet.gradient[0] / (std::pow(23 / f, 3)), 1, 1e-13);
}

TEST(JordanFrame, RefusesWhatHasNoEinsteinFrame) {
  const auto setup =
      Model::from_yaml(model_text("[x]", "x^2", "gravity: {coupling: 1 - 2 * x^2}")).setup();
  expect_error([&] { starting_state(setup); }, {"gravity.coupling is -1"}, Reason::kBadMetric);
  EXPECT_TRUE(std::isnan(jet_of(*setup.potential, {1}).value));
  expect_refused(
      model_text("[x]", "x^2", "metric: 0\ngravity: {coupling: x, formulation: palatini}"),
      {"'x' has no kinetic term"});
}

TEST(Supergravity, AStabiliserGivesTheSquareOfAnyHolomorphicFunction) {
  const Z z(0.4, -0.7);
  const Z i(0, 1);
  const std::vector<std::pair<std::string, Z>> functions{{"Z^3 - i / Z", z * z * z - i / z},
                                                         {"Z^1.5", pow(z, 1.5)},
                                                         {"Z^(i * Z)", pow(z, i * z)},
                                                         {"sqrt(Z)", sqrt(z)},
                                                         {"exp(Z) - 1", exp(z) - 1.0},
                                                         {"log(Z)", log(z)},
                                                         {"log(1 + Z)", log(1.0 + z)},
                                                         {"sin(Z)", sin(z)},
                                                         {"cos(Z)", cos(z)},
                                                         {"1 - cos(Z)", 1.0 - cos(z)},
                                                         {"tan(Z)", tan(z)},
                                                         {"sinh(Z)", sinh(z)},
                                                         {"cosh(Z)", cosh(z)},
                                                         {"tanh(Z)", tanh(z)},
                                                         {"sech(Z)", 1.0 / cosh(z)},
                                                         {"sech(Z)^2", pow(cosh(z), -2)},
                                                         {"log(cosh(Z))", log(cosh(z))},
                                                         {"asin(Z)", asin(z)},
                                                         {"acos(Z)", acos(z)},
                                                         {"atan(Z)", atan(z)},
                                                         {"asinh(Z)", asinh(z)},
                                                         {"acosh(Z)", acosh(z)},
                                                         {"atanh(Z)", atanh(z)},
                                                         {"1 / (1 + exp(Z))", 1.0 / (1.0 + exp(z))},
                                                         {"log(1 + exp(Z))", log(1.0 + exp(z))}};
  for (const auto& [formula, value] : functions) {
    SCOPED_TRACE(formula);
    // The constant makes V depend on the function's phase.
    const auto setup = Model::from_yaml(supergravity("Z: a + i * b, S: 0", "abs(Z)^2 + S * conj(S)",
                                                     "S * (2 + 3 * i + " + formula + ")"))
                           .setup();
    expect_same({jet_of(*setup.potential, {z.real(), z.imag()}).value},
                {exp(norm(z)) * norm(Z(2, 3) + value)});
    expect_exact_derivatives(*setup.potential, {z.real(), z.imag()});
  }
}

// Kawasaki, Yamaguchi and Yanagida's shift symmetry, whose metric is flat.
TEST(Supergravity, ChaoticInflation) {
  for (const char* kahler :
       {"-(P - conj(P))^2 / 2 + abs(S)^2 - 7 * abs(S)^4", "2 * im(P)^2 + re(S)^2 + im(S)^2"}) {
    expect_same_model(supergravity("P: (a + i * b) / sqrt(2), S: 0", kahler, "3 * S * P"),
                      model_text("[a, b]", "exp(b^2) * 9 * (a^2 + b^2) / 2"), {1.2, 0.3});
  }
}

// With K = -3 log(T + T* - |C|^2 / 3), V = |W_C|^2 / (T + T* - |C|^2 / 3)^2 for any W(C).
TEST(Supergravity, NoScaleWithAKahlerMetricThatIsNotDiagonal) {
  expect_same_model(
      supergravity("T: 1.5 + 2 * i, C: a + i * b", "-3 * log(X)", "5 + C^2 / 2 - C^3 / 3",
                   "definitions: {X: T + conj(T) - C * conj(C) / 3}\npotential: 2 / X^2 + a"),
      model_text("[a, b]", "((a^2 + b^2) * ((1 - a)^2 + b^2) + 2) / X^2 + a",
                 "definitions: {X: 3 - (a^2 + b^2) / 3}\nmetric: 6 / X^2"),
      {0.7, -0.4});
}

// Z1 = a and Z2 = i b have G_ab = 2 Re(K_12* (-i)), and K^-1 is that of [[2, c], [c*, 2]].
TEST(Supergravity, AComplexKahlerMetric) {
  const auto setup =
      Model::from_yaml(
          supergravity("X: a, Y: i * b",
                       "2 * abs(X)^2 + 2 * abs(Y)^2 + 2 * re((1 + i / 2) * X * conj(Y))",
                       "1 + X + i * Y^2"))
          .setup();
  const Z c(1, 0.5);
  const Z x = 0.3;
  const Z y(0, 0.6);
  const Z w = 1.0 + x + Z(0, 1) * y * y;
  const Z dx = 1.0 + (2.0 * conj(x) + c * conj(y)) * w;
  const Z dy = Z(0, 2) * y + (2.0 * conj(y) + conj(c) * conj(x)) * w;
  const double form =
      (2 * norm(dx) + 2 * norm(dy) - 2 * (conj(dx) * c * dy).real()) / (4 - norm(c));
  const double kahler = 2 * norm(x) + 2 * norm(y) + 2 * (c * x * conj(y)).real();
  expect_same({jet_of(*setup.potential, {0.3, 0.6}).value},
              {std::exp(kahler) * (form - 3 * norm(w))});
  expect_same(metric_at(setup, {0.3, 0.6}), {4, 1, 1, 4});
}

TEST(Supergravity, RefusesWhatIsNoSupergravity) {
  const std::string z = "Z: a + i * b";
  expect_refused(supergravity(z, "abs(Z)^2 + Z^2", "Z"), {"supergravity.K", "must be real"});
  expect_refused(supergravity(z, "abs(Z)^2", "Z", "potential: Z"), {"potential", "must be real"});
  expect_refused(supergravity(z, "abs(Z)^2", "conj(Z)"), {"supergravity.W", "holomorphic"});
  expect_refused(supergravity(z, "abs(Z)^2", "erf(Z)"), {"supergravity.W", "real arguments"});
  expect_refused(supergravity(z, "abs(Z)^2", "a"), {"write it with the superfields"});
  expect_refused(supergravity(z, "Z * Zbar", "Z"), {"write conj(Z)"});
  expect_refused(supergravity(z + ", S: 0", "abs(Z)^2", "S"), {"kinetic term of 'S'"});
  expect_refused(supergravity("Z: a", "abs(Z)^2", "Z"), {"field 'b'", "no kinetic term"});
  expect_refused(supergravity(z, "abs(Z)^2", "Z", "metric: 2"), {"metric", "remove"});
  expect_refused(supergravity(z, "abs(Z)^2", "Z", "end: {when: Z < 1}"), {"real fields"});
}

}  // namespace
}  // namespace mmc::testing
