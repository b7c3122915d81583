#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>
#include <thread>
#include <utility>

#include "tests/cpp/ensemble/sampling.h"

namespace mmc::sampling {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

std::string with_priors(const std::string& priors) {
  return "fields: 3\npotential: sum(m2 * phi^2 / 2)\nparameters: {m2: [1, 2, 3]}\n"
         "initial: {phi: 10}\npriors: " +
         priors;
}

// The integral of sqrt((b - x)(x - a)) / (2 pi beta x) from a, by the midpoint rule in sqrt(x - a).
double marchenko_pastur_cdf(double x, double beta) {
  constexpr int kSteps = 200;
  const double a = std::pow(1 - std::sqrt(beta), 2);
  const double b = std::pow(1 + std::sqrt(beta), 2);
  const double step = std::sqrt(x - a) / kSteps;
  double sum = 0;
  for (int i = 0; i < kSteps; ++i) {
    const double t = (i + 0.5) * step;
    sum += 2 * t * t * std::sqrt(b - a - t * t) / (a + t * t);
  }
  return sum * step / (2 * std::numbers::pi * beta);
}

TEST(RandomStream, IsSplitMix64) {
  RandomStream random(1234567);  // the generator's usual test vector
  EXPECT_EQ(random.bits(), 6457827717110365317U);
  EXPECT_EQ(random.bits(), 3203168211198807973U);
  EXPECT_EQ(random.bits(), 9817491932198370423U);
}

TEST(Priors, Uniform) {
  const auto values = column(with_priors("{N_pivot: {uniform: [50, 60]}}"), "N_pivot");
  EXPECT_LT(kolmogorov(values, uniform_cdf(50, 60)), kKolmogorovLimit);
  EXPECT_GT(kolmogorov(values, uniform_cdf(50, 61)), kKolmogorovLimit);
}

TEST(Priors, LogUniform) {
  const auto values = column(with_priors("{m2: {log_uniform: [1e-14, 1e-8]}}"), "m2_2");
  EXPECT_LT(kolmogorov(values, [](double x) { return (std::log10(x) + 14) / 6; }),
            kKolmogorovLimit);
}

TEST(Priors, Normal) {
  const auto values = column(with_priors("{phi0_3: {normal: {mean: 8, sigma: 2}}}"), "phi0_3");
  const auto cdf = [](double x) { return std::erfc((8 - x) / (2 * std::numbers::sqrt2)) / 2; };
  EXPECT_LT(kolmogorov(values, cdf), kKolmogorovLimit);
}

TEST(Priors, MarchenkoPastur) {
  for (const std::string beta : {"0.01", "0.5", "1"}) {
    const auto values =
        column(with_priors("{m2: {marchenko_pastur: {mean: 4e-11, beta: " + beta + "}}}"), "m2_1");
    const auto cdf = [&](double x) { return marchenko_pastur_cdf(x / 4e-11, std::stod(beta)); };
    EXPECT_LT(kolmogorov(values, cdf), kKolmogorovLimit) << beta;
  }
}

// The sum of two independent uniforms, and no other pairing, is triangular.
TEST(Priors, ElementsIndicesAndSeedsAreIndependent) {
  const Model model = Model::from_yaml(with_priors("{m2: {uniform: [0, 1]}}"));
  const Priors priors(model);
  std::vector<std::vector<double>> sums(3);
  for (std::size_t i = 0; i < 2 * kDraws; i += 2) {
    const Model drawn = priors.draw(model, 1, i);
    sums[0].push_back(drawn.get("m2_1") + drawn.get("m2_2"));
    sums[1].push_back(drawn.get("m2_1") + priors.draw(model, 1, i + 1).get("m2_1"));
    sums[2].push_back(drawn.get("m2_1") + priors.draw(model, 2, i).get("m2_1"));
  }
  const auto triangle = [](double x) { return x < 1 ? x * x / 2 : 1 - (2 - x) * (2 - x) / 2; };
  for (const auto& sum : sums) EXPECT_LT(kolmogorov(sum, triangle), kKolmogorovLimit);
}

TEST(Priors, AnElementOverridesItsListAndLeavesTheOthersAlone) {
  const std::string list = "m2: {uniform: [0, 1]}";
  const std::string element = "m2_2: {uniform: [5, 6]}";
  const std::vector<std::string> forms{"{" + list + ", " + element + "}",
                                       "{" + element + ", " + list + "}",
                                       "{m2: [7, {uniform: [5, 6]}, {uniform: [0, 1]}]}"};
  for (const std::string& priors : forms) {
    EXPECT_EQ(column(with_priors(priors), "m2_3"), column(with_priors("{" + list + "}"), "m2_3"));
    EXPECT_LT(kolmogorov(column(with_priors(priors), "m2_2"), uniform_cdf(5, 6)), kKolmogorovLimit);
  }
}

TEST(Priors, NamesWhatItDrawsAndKeepsTheRest) {
  Model model = Model::from_yaml(with_priors("{N_pivot: {uniform: [50, 60]}, m2_3: 9}"));
  const Priors priors(model);
  EXPECT_THAT(priors.drawn_names(), ElementsAre("m2_3", "N_pivot"));
  model.set("m2_1", 4);
  EXPECT_EQ(priors.draw(model, 1, 0).get("m2_1"), 4);
  EXPECT_EQ(priors.draw(model, 1, 0).get("m2_3"), 9);
}

TEST(Priors, ThreadsDrawTheSame) {
  const Model model = Model::from_yaml(
      with_priors("{m2: {uniform: [1, 2]}, initial: {phi: {uniform: [0, 1]}, energy_scale: 2}}"));
  const Priors priors(model);
  double other = 0;
  std::thread worker([&] { other = priors.draw(model, 3, 5).get("dphi0_2"); });
  const double own = priors.draw(model, 3, 5).get("dphi0_2");
  worker.join();
  EXPECT_EQ(own, other);
}

TEST(Priors, ATailOutOfRangeIsRejectedAndNotInvalid) {
  const Model model = Model::from_yaml(with_priors("{N_pivot: {normal: {mean: 1, sigma: 1e3}}}"));
  const Priors priors(model);
  int rejected = 0;
  for (std::size_t i = 0; i < 100; ++i) {
    try {
      EXPECT_GT(priors.draw(model, 1, i).get("N_pivot"), 0);
    } catch (const Error& error) {
      EXPECT_EQ(error.reason(), Reason::kBadStart);
      ++rejected;
    }
  }
  EXPECT_NEAR(rejected, 50, 20);  // four standard deviations of 100 fair coins
}

TEST(Priors, MistakesNameTheirLineAndCause) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"{N_pivt: {uniform: [50, 60]}}", "did you mean 'N_pivot'"},
      {"{m2_4: {uniform: [0, 1]}}", "no number of this name"},
      {"{m2: {unifrom: [0, 1]}}", "did you mean 'uniform'"},
      {"{m2: {uniform: [1, 0]}}", "min exceeds max"},
      {"{m2: {uniform: [0,5, 1,5]}}", "not a comma"},
      {"{m2: {log_uniform: [-14, -12]}}", "not their logarithms"},
      {"{m2: {normal: {mean: 1, sigma: 0}}}", "sigma"},
      {"{m2: {marchenko_pastur: {mean: 1, beta: 2}}}", "beta"},
      {"{m2: {min: 0, max: 1}}", "give one distribution"},
      {"{m2: [1, 2, 3]}", "for a range"},
      {"{m2: [{uniform: [0, 1]}]}", "a list of 3"},
      {"{N_pivot: {uniform: [-5, 60]}}", "N_pivot"},
      {"{initial: {energy_scale: 1}}", "give 'phi'"},
      {"{initial: {phi: 1, dphi_dN: 0, dphi_dt: 0}}", "not both"},
      {"{initial: {iso_N: 60, energy_scale: 1}}", "takes no velocities"},
      {"{initial: {iso_N: 60}, phi0_1: 3}", "the whole start"},
  };
  for (const auto& [priors, cause] : cases) {
    EXPECT_THAT(refusal(with_priors(priors)),
                AllOf(testing::StartsWith("200"), HasSubstr("line 5"), HasSubstr(cause)));
  }
}

}  // namespace
}  // namespace mmc::sampling
