#include "libmmc/compile/table_noise.h"

#include "libmmc/support/text.h"
#include "tests/cpp/compile/probe.h"

namespace mmc::testing {
namespace {

// 2 + sin(x) / 2, at 400 uneven points, written with this many digits.
mmc::Setup tabulated_sine(int digits) {
  std::string x;
  std::string y;
  for (int i = 0; i < 400; ++i) {
    const double at = 0.1 * i + 0.02 * std::sin(i);
    x += to_exact_text(at) + ",";
    y += to_text(2 + std::sin(at) / 2, digits) + ",";
  }
  return Model::from_yaml(
             model_text("1", "f(phi)", "tables: {f: {x: [" + x + "], y: [" + y + "]}}"))
      .setup();
}

TEST(TableNoise, IsAsLargeAsTheRoundingOfTheTable) {
  const mmc::Setup setup = tabulated_sine(6);
  const std::optional<mmc::Setup> other = with_table_noise(setup);
  ASSERT_TRUE(other);
  double sum = 0;
  for (int i = 0; i < 400; ++i) {
    const std::vector at{0.1 * i + 0.02 * std::sin(i)};
    sum += std::pow(jet_of(*other->potential, at).value - jet_of(*setup.potential, at).value, 2);
  }
  // Rounding to steps of 1e-5 has a deviation of 1e-5 / sqrt(12). A median of 21 scatters by 30%.
  EXPECT_NEAR(std::sqrt(sum / 400) / (1e-5 / std::sqrt(12)), 1, 0.3);
}

TEST(TableNoise, IsNotFoundInASmoothTableOrAFormula) {
  EXPECT_FALSE(with_table_noise(tabulated_sine(17)));
  EXPECT_FALSE(with_table_noise(Model::from_yaml(model_text("1", "phi")).setup()));
}

}  // namespace
}  // namespace mmc::testing
