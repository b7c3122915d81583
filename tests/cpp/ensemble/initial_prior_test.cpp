#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>

#include "tests/cpp/ensemble/sampling.h"

namespace mmc::sampling {
namespace {

using testing::DoubleNear;
using testing::Each;
using testing::StartsWith;

constexpr double kRounding = 1e-13;  // a few dozen operations on numbers near 1

std::string start(const std::string& initial, const std::string& potential = "sum(phi^2 / 2)") {
  return "fields: 3\npotential: " + potential + "\npriors: {initial: " + initial + "}\n";
}

double square(const Model& model, const std::string& prefix) {
  return std::pow(model.get(prefix + "1"), 2) + std::pow(model.get(prefix + "2"), 2) +
         std::pow(model.get(prefix + "3"), 2);
}

VelocityKind kind_drawn(const std::string& yaml) {
  const Model model = Model::from_yaml(yaml);
  return Priors(model).draw(model, 1, 0).setup().initial.kind;
}

TEST(InitialPrior, BoxInSlowRoll) {
  const std::string yaml = start("{phi: [{uniform: [2, 30]}, 4, {uniform: [-1, 1]}]}");
  EXPECT_LT(kolmogorov(column(yaml, "phi0_1"), uniform_cdf(2, 30)), kKolmogorovLimit);
  EXPECT_THAT(column(yaml, "phi0_2"), Each(4));
  EXPECT_LT(kolmogorov(column(yaml, "phi0_3"), uniform_cdf(-1, 1)), kKolmogorovLimit);
  EXPECT_EQ(kind_drawn(yaml), VelocityKind::kSlowRoll);
}

TEST(InitialPrior, BoxWithVelocities) {
  const std::string yaml = start("{phi: {uniform: [0, 1]}, dphi_dt: {uniform: [0, 1]}}");
  EXPECT_LT(kolmogorov(column(yaml, "dphi0_2"), uniform_cdf(0, 1)), kKolmogorovLimit);
  EXPECT_NE(column(yaml, "dphi0_2"), column(yaml, "phi0_2"));
  EXPECT_EQ(kind_drawn(yaml), VelocityKind::kPerTime);
  EXPECT_EQ(kind_drawn(start("{phi: 1, dphi_dN: {uniform: [0, 1]}}")), VelocityKind::kPerEfold);
}

// V < 1 is a ball of radius sqrt(2), inside the box. On a sphere in three dimensions, each
// coordinate is uniform.
TEST(InitialPrior, EqualEnergy) {
  const std::string yaml = start("{phi: {uniform: [-2, 2]}, energy_scale: 1}");
  const auto energy = [](const Model& m) { return (square(m, "phi0_") + square(m, "dphi0_")) / 2; };
  const auto volume = [](const Model& m) { return std::pow(square(m, "phi0_") / 2, 1.5); };
  const auto cosine = [](const Model& m) {
    return m.get("dphi0_2") / std::sqrt(square(m, "dphi0_"));
  };
  EXPECT_THAT(column(yaml, energy), Each(DoubleNear(1, kRounding)));
  EXPECT_LT(kolmogorov(column(yaml, volume), uniform_cdf(0, 1)), kKolmogorovLimit);
  EXPECT_LT(kolmogorov(column(yaml, cosine), uniform_cdf(-1, 1)), kKolmogorovLimit);
  EXPECT_EQ(kind_drawn(yaml), VelocityKind::kPerTime);
}

// G_IJ v^I v^J = (v_1 + 2 v_2)^2 + (3 v_2)^2, and the kinetic energy is 2^4 - 8 = 8.
TEST(InitialPrior, EqualEnergyIsIsotropicInTheMetric) {
  const std::string yaml =
      "fields: 2\npotential: sum(phi^2)\nmetric: [[1, 2], [2, 13]]\n"
      "priors: {initial: {phi: 2, energy_scale: 2}}";
  const auto x = [](const Model& m) { return m.get("dphi0_1") + 2 * m.get("dphi0_2"); };
  const auto y = [](const Model& m) { return 3 * m.get("dphi0_2"); };
  EXPECT_THAT(column(yaml, [&](const Model& m) { return std::hypot(x(m), y(m)); }),
              Each(DoubleNear(4, kRounding)));
  const auto angles = column(yaml, [&](const Model& m) { return std::atan2(y(m), x(m)); });
  EXPECT_LT(kolmogorov(angles, uniform_cdf(-std::numbers::pi, std::numbers::pi)), kKolmogorovLimit);
}

TEST(InitialPrior, EqualEnergyBelowThePotentialIsRejected) {
  EXPECT_THAT(refusal(start("{phi: {uniform: [5, 6]}, energy_scale: 1}")), StartsWith("309"));
}

TEST(InitialPrior, IsoEfoldsTakesThePowerFromThePotential) {
  for (const std::string power : {"0.5", "2", "4"}) {
    const std::string yaml = start("{iso_N: 60}", "sum(3e-11 * abs(phi)^" + power + ")");
    const double radius = std::sqrt(2 * std::stod(power) * 60);
    EXPECT_THAT(
        column(yaml, [&](const Model& m) { return std::sqrt(square(m, "phi0_")) / radius; }),
        Each(DoubleNear(1, kRounding)));
    EXPECT_LT(kolmogorov(column(yaml, "phi0_3"), uniform_cdf(-radius, radius)), kKolmogorovLimit);
  }
}

TEST(InitialPrior, IsoEfoldsRefusesOtherPotentials) {
  for (const char* potential : {"sum(phi^2) + 1", "sum(1 - cos(phi))", "sum(phi^2)^2",
                                "phi_1^2 + phi_2^2 + phi_3^4", "phi_1^2 + phi_2^2"}) {
    EXPECT_THAT(refusal(start("{iso_N: 60}", potential)), StartsWith("200 priors.initial.iso_N"));
  }
}

}  // namespace
}  // namespace mmc::sampling
