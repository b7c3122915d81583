// Functions of several fields: the form of the Hessian, and separability.
#include <optional>
#include <random>

#include "tests/cpp/compile/probe.h"

namespace mmc::testing {
namespace {

constexpr std::size_t kFields = 12;
constexpr const char* kList = "parameters: {m: [1, 2, 3, 1, -2, 0.5, 1.5, 1, 2, -1, 0.3, 0.9]}";

std::vector<double> some_point(std::size_t n) {
  std::vector<double> phi(n);
  for (std::size_t i = 0; i < n; ++i) phi[i] = 0.4 * std::sin(1.0 + static_cast<double>(i * i));
  return phi;
}

TEST(Structure, FindsTheRankOfTheHessian) {
  const std::vector<std::pair<std::string, std::optional<std::size_t>>> cases{
      {"sum(m * phi^2 / 2)", 0},
      {"2 * (1 + sum(cos(m * phi)) - phi_3^4) / 7", 0},
      {"exp(sum(m * phi))", 1},
      {"sum(m * phi^2) + sum(phi)^2", 1},
      {"sum(m * phi^2) + phi_1 * phi_2 + exp(phi_5)", 2},
      {"sum(phi^4) + phi_1^2 * sum(m * phi^2)", 2},
      {"sum(phi_1^2 * m * phi^2)", 2},
      {"sum(m * phi) * sum(phi^2)", 2},
      {"sum(m * (phi - sum(phi) / 12)^4)", 2},
      {"log(20 + sum(m * sin(phi * phi_2 + sum(phi^2 * cos(phi + phi_1)))))", std::nullopt},
      {"sum(m * phi) + double_sum(cos(phi_I - 2 * phi_J))", std::nullopt}};
  for (const auto& [formula, rank] : cases) {
    SCOPED_TRACE(formula);
    const auto potential = potential_of("12", formula, kList);
    EXPECT_EQ(potential->hessian_rank(), rank);
    EXPECT_EQ(potential->is_separable(), rank == 0);
    expect_exact_derivatives(*potential, some_point(kFields));
  }
}

TEST(Structure, DifferentiatesNestedSumsInLowRankForm) {
  const auto potential =
      potential_of("24", "log(40 + sum(sin(phi * phi_2 + sum(phi^2 * cos(phi + phi_1)))))");
  EXPECT_LT(potential->hessian_rank().value_or(24), 9);
  expect_exact_derivatives(*potential, some_point(24));
}

TEST(Structure, SeparatesAPotentialThatIsWrittenOutByName) {
  std::string formula = "1";
  for (int i = 1; i <= 1000; ++i) formula += " + phi_" + std::to_string(i) + "^4";
  const auto potential = potential_of("1000", "3 * (" + formula + " + sum(phi))");
  ASSERT_TRUE(potential->is_separable());
  std::vector<SeparableTerm> terms(1000);
  potential->evaluator()->separate(std::vector<double>(1000, 2), terms);
  EXPECT_EQ(terms[0].value, 57);
  EXPECT_EQ(terms[999].value, 54);
  EXPECT_EQ(terms[999].first, 99);
  EXPECT_EQ(terms[999].second, 144);
  EXPECT_EQ(terms[999].third, 144);
}

TEST(Structure, ADoubleSumTakesMatricesAndLists) {
  const auto potential = potential_of("2", "double_sum(B * m_J * phi_I^2 * phi_J)",
                                      "parameters: {B: [[1, 2], [3, 4]], m: [5, 7]}");
  EXPECT_EQ(jet_of(*potential, {2, 3}).value,
            1 * 5 * 4 * 2 + 2 * 7 * 4 * 3 + 3 * 5 * 9 * 2 + 4 * 7 * 9 * 3);
}

// A random formula, with its value worked out alongside.
class RandomFormula {
 public:
  using Evaluate = std::function<double(std::size_t field)>;
  struct Restriction {
    std::string text;
    Evaluate value;
  };

  RandomFormula(unsigned seed, std::vector<double> phi) : random_(seed), phi_(std::move(phi)) {}

  Restriction piece(int depth, bool in_sum) {
    if (depth == 0) return leaf(in_sum);
    const auto kind = random_() % 12;
    const auto [s, f] = piece(depth - 1, in_sum || kind == 0);
    if (kind == 0) return {"(sum(" + s + ") / sum(1))", mean(f)};
    if (kind < 6) return unary(s, f);
    const auto [t, g] = piece(static_cast<int>(random_() % static_cast<unsigned>(depth)), in_sum);
    const auto both = [f = f, g = g](auto op) {
      return [=](std::size_t i) { return op(f(i), g(i)); };
    };
    if (kind < 8) return {"(" + s + " + " + t + ")", both(std::plus())};
    if (kind < 9) return {"(" + s + " - " + t + ")", both(std::minus())};
    if (kind < 11) return {"(" + s + " * " + t + ")", both(std::multiplies())};
    return {"(" + s + " / (2 * (1 + " + t + "^2)))",
            both([](double a, double b) { return a / (2 * (1 + b * b)); })};
  }

 private:
  Restriction leaf(bool in_sum) {
    const auto kind = random_() % 6;
    const std::size_t named = random_() % 2 % phi_.size();
    if (kind == 0) return {"1", [](std::size_t) { return 1.0; }};
    if (kind == 1) return {"p", [](std::size_t) { return -0.7; }};
    if (in_sum && kind < 5) return {"phi", [this](std::size_t i) { return phi_[i]; }};
    return {"phi_" + std::to_string(named + 1), [this, named](std::size_t) { return phi_[named]; }};
  }

  Restriction unary(const std::string& s, const Evaluate& f) {
    const std::vector<std::pair<std::string, double (*)(double)>> forms{
        {"(-#)", [](double x) { return -x; }},
        {"(#^2)", [](double x) { return x * x; }},
        {"(sin(#)^3)", [](double x) { return std::pow(std::sin(x), 3); }},
        {"cos(#)", [](double x) { return std::cos(x); }},
        {"exp(tanh(#))", [](double x) { return std::exp(std::tanh(x)); }},
        {"log(cosh(#))", [](double x) { return std::log(std::cosh(x)); }},
        {"(1 / (1 + exp(#)))", [](double x) { return 1 / (1 + std::exp(x)); }}};
    auto [text, op] = forms[random_() % forms.size()];
    return {text.replace(text.find('#'), 1, s), [f, op = op](std::size_t i) { return op(f(i)); }};
  }

  Evaluate mean(const Evaluate& f) {
    double total = 0;
    for (std::size_t i = 0; i < phi_.size(); ++i) total += f(i) / static_cast<double>(phi_.size());
    return [total](std::size_t) { return total; };
  }

  std::mt19937 random_;
  std::vector<double> phi_;
};

TEST(Structure, RandomFormulasKeepTheirValuesAndHaveExactDerivatives) {
  for (unsigned seed = 0; seed < 400; ++seed) {
    const std::vector<double> phi = some_point(std::array{1, 2, 5, 11}[seed % 4]);
    RandomFormula random(seed, phi);
    const auto [text, value] = random.piece(5, true);
    SCOPED_TRACE(text);
    double expected = -0.7;
    for (std::size_t i = 0; i < phi.size(); ++i) expected += value(i);
    const auto potential =
        potential_of(std::to_string(phi.size()), "p + sum(" + text + ")", "parameters: {p: -0.7}");
    // Simplifying changes only the rounding.
    EXPECT_NEAR(jet_of(*potential, phi).value, expected, 1e-12 * (1 + std::abs(expected)));
    expect_exact_derivatives(*potential, phi);
  }
}

}  // namespace
}  // namespace mmc::testing
