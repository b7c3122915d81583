#include "libmmc/compile/builtins.h"

#include <map>

#include "libmmc/input/decode.h"
#include "tests/cpp/compile/probe.h"

namespace mmc::testing {
namespace {

// With every parameter set to `value`.
std::string builtin_text(const Builtin& builtin, int fields, const std::string& value) {
  std::string parameters;
  for (const char c : std::string(builtin.parameters) + ",") {
    parameters += c == ',' ? ": " + value + "," : std::string(1, c);
  }
  return "fields: " + std::to_string(fields) + "\npotential: " + builtin.name + "\nparameters: {" +
         parameters + "}\n";
}

TEST(Builtins, HaveTheirTextbookValues) {
  // With two fields at 0.5, and every parameter 2.
  const std::map<std::string, double> values{
      {"quadratic", 0.5},
      {"quartic", 0.0625},
      {"linear", 2},
      {"two_thirds", 6 * std::cbrt(0.25)},
      {"monomial", 0.5},
      {"offset_quadratic", 4.5},
      {"step", 0.5 + std::tanh(-0.75)},
      {"natural", 4 * (1 + std::cos(0.25))},
      {"monodromy", 2 + 16 * std::cos(2.25)},
      {"hilltop", 3.75},
      {"quartic_hilltop", 3.9375},
      {"starobinsky", 4 * std::pow(1 - std::exp(-1 / std::sqrt(6)), 2)},
      {"t_model", 4 * std::pow(std::tanh(1 / std::sqrt(48)), 4)},
      {"e_model", 4 * std::pow(1 - std::exp(-1 / std::sqrt(12)), 4)},
      {"exponential", 2 * std::exp(2)},
      {"hybrid", 2 * (225.0 + 16 + 1) / 256},
      {"coupled_quadratic", 0.5 + 1.0 / 96},
      {"mixed_quadratic", 1.5},
      {"coupled_axions", 16}};
  ASSERT_EQ(values.size(), builtins().size());
  for (const Builtin& builtin : builtins()) {
    SCOPED_TRACE(builtin.name);
    const auto setup =
        Model::from_yaml(builtin_text(builtin, 2, "2") + "initial: {phi: 1}").setup();
    EXPECT_NEAR(jet_of(*setup.potential, {0.5, 0.5}).value, values.at(builtin.name),
                1e-13);  // rounding
    expect_exact_derivatives(*setup.potential, {0.5, 0.3});
  }
}

TEST(Builtins, WithOneFieldStartOnASlopeNearTheEnd) {
  for (const Builtin& builtin : builtins()) {
    if (builtin.initial_guess == nullptr) continue;
    const auto setup = Model::from_yaml(builtin_text(builtin, 1, "0.5")).setup();
    ASSERT_TRUE(setup.initial.climb) << builtin.name;
    const Jet jet = jet_of(*setup.potential, setup.initial.phi);
    const double epsilon = std::pow(jet.gradient[0] / jet.value, 2) / 2;
    EXPECT_GT(jet.value, 0) << builtin.name;
    EXPECT_TRUE(epsilon > 0.1 && epsilon < 20) << builtin.name << ": " << epsilon;
  }
}

TEST(Builtins, AGivenStartReplacesTheClimb) {
  Model model = Model::from_file(MMC_SOURCE_DIR "/docs/examples/model-file/builtin.yaml");
  model.set("phi0_1", 7);
  EXPECT_FALSE(model.setup().initial.climb);
  EXPECT_EQ(model.setup().initial.phi, std::vector<double>{7});
}

TEST(Builtins, AreAllInTheManual) {
  const std::string manual = read_file(MMC_SOURCE_DIR "/docs/potentials.md", "the manual");
  for (const Builtin& builtin : builtins()) {
    const std::string row = std::string("| `") + builtin.name + "` | `" + builtin.formula + "` |";
    EXPECT_NE(manual.find(row), std::string::npos) << row;
  }
}

}  // namespace
}  // namespace mmc::testing
