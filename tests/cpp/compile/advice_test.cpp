// Formulas as they are written elsewhere: each parses, or its error says what to write.
#include "tests/cpp/compile/probe.h"

namespace mmc::testing {
namespace {

TEST(Advice, NamesTheRemedyForEachHabit) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"1 - np.exp(-x)", "remove each 'np.'"},
      {"2 * math.pi * x", "remove each 'math.'"},
      {"std::exp(x)", "remove each 'std::'"},
      {"e^x", "write exp(x)"},
      {"E**x", "exp(1)"},
      {"Exp[x]", "write exp(...)"},
      {"ArcTan[x]", "write atan(...)"},
      {"Sqrt(x)", "write sqrt(...)"},
      {"arcsinh(x)", "write asinh(...)"},
      {"cbrt(x)", "x^(1 / 3)"},
      {"gamma(x)", "`tables`"},
      {"x / Mpl", "Planck mass is 1"},
      {"x / M_P", "Planck mass is 1"},
      {"tanh^2(x)", "tanh(x)^2"},
      {"2 * sin**2 (x)", "sin(x)^2"},
      {"cosh\u00B2(x)", "cosh(x)^2"},
      {"tanh^-1(x)", "atanh(x)"},
      {"sin x", "sin(...)"},
      {"\\frac{1}{2} x", "LaTeX"},
      {"x^{2}", "LaTeX"},
      {"V = x^2", "remove 'V ='"},
      {"V(x) = x^2", "remove 'V(x) ='"},
      {"|x|", "abs(x)"},
      {"2 * [1 + x]", "round brackets"},
      {"x.^2", "without a dot"},
      {"phi[0]", "phi_1"},
      {"2*^-10 * x", "2e-10"},
      {"2 x", "products with *"},
      {"x^2(1 + x)", "products with *"},
      {"(x > 1) * x", "Heaviside"},
      {"Piecewise((x, x > 0), (0, True))", "Heaviside"},
      {"x if x > 0 else 0", "Heaviside"},
      {"x^2;", "remove the ';'"},
      {"conj(x)", "supergravity"}};
  for (const auto& [formula, remedy] : cases) expect_refused(model_text("[x]", formula), {remedy});
}

TEST(Advice, FormulasThatSymPyPrintsNeedNone) {
  EXPECT_EQ(jet_at("Abs(x)**3 + Max(1, x, 5) + Min(0, 7, x) + Rational(1, 2)", -2).value, 11.5);
  EXPECT_EQ(jet_at("3 * Heaviside(x) + Heaviside(-x)", 2).value, 3);
  EXPECT_NEAR(jet_at("cot(x) * sec(x) / csc(x) + coth(x)**2 - csch(x)**2", 0.7).value, 2, 1e-14);
}

TEST(Advice, ATableKeepsANameThatBecameAFunctionLater) {
  const std::string table = "tables: {sec: {x: [0, 1, 2, 3, 4, 5], y: [0, 2, 4, 6, 8, 10]}}";
  EXPECT_NEAR(jet_at("sec(x)", 1.5, table).value, 3, 1e-14);  // a line is exact, but for rounding
}

TEST(Advice, ABuiltinSaysWhichParameterItLacks) {
  expect_refused(model_text("1", "quadratic", "parameters: {m: 1}"), {"rename m to m2 and square"});
  expect_refused(model_text("1", "natural", "parameters: {L4: 1, f: 1}"), {"rename L4 to V0"});
  expect_refused(model_text("1", "natural", "parameters: {V0: 1}"), {"add f"});
}

}  // namespace
}  // namespace mmc::testing
