// Takes every path of the solver, so that the sanitizers see it. pytest checks the physics in
// depth.
#include <yaml-cpp/yaml.h>

#include "libmmc/observables/histories.h"
#include "tests/cpp/observables/solving.h"

namespace mmc::testing {
namespace {

// The promise at the default precision: for P_R and P_h, and for every other result.
constexpr double kMain = 1e-5;
constexpr double kOther = 1e-4;

class Reference : public ::testing::TestWithParam<std::string> {};

TEST_P(Reference, SpectraAndTablesMatch) {
  const YAML::Node truth =
      YAML::LoadFile(MMC_SOURCE_DIR "/tests/reference/" + GetParam() + ".json");
  const auto k = truth["k"].as<std::vector<double>>();
  Solution solution(setup_of("tests/reference/" + GetParam()), {});
  for (const auto& entry : truth["change_when_tightened"]) {
    const auto name = entry.first.as<std::string>();
    const bool main = name == "P_R" || name == "P_h";
    const std::vector<double> values = spectrum(solution, name, k);
    for (std::size_t i = 0; i < k.size(); ++i) {
      EXPECT_NEAR(values[i] / truth[name][i].as<double>(), 1, main ? kMain : kOther) << name;
    }
  }
  const std::vector<double> table = solution.table({Block::kCurvature, 0}, std::span(k).first(2));
  EXPECT_NEAR(table[1] / truth["P_R"][1].as<double>(), 1, kMain);
}

INSTANTIATE_TEST_SUITE_P(Models, Reference,
                         ::testing::Values("curved_exp", "fast_start", "heavy_valley", "hybrid_end",
                                           "interacting", "sharp_step", "ten_quadratic",
                                           "ultra_slow_roll"),
                         [](const auto& test) { return test.param; });

TEST(Solution, EveryResultOfAModelWithEveryOptionIsFinite) {
  const Model model = Model::from_file(MMC_SOURCE_DIR "/docs/examples/model-file/annotated.yaml");
  Solution solution(model.setup(), {});
  for (const std::string& name : result_names(model).observables) {
    // The templates need the bispectrum, which is refused for this model's initial state.
    if (name.ends_with("_local") || name.ends_with("_equil") || name.ends_with("_ortho")) continue;
    EXPECT_TRUE(std::isfinite(observable(solution, name))) << name;
  }
  EXPECT_NEAR(observable(solution, "A_s") / 2.1e-9, 1, kMain);
}

TEST(Solution, DeltaNMatchesTheReference) {
  Solution solution(setup_of("tests/reference/ten_quadratic"), {});
  EXPECT_NEAR(observable(solution, "dN_f_NL") / 7.68108e-3, 1, kMain);
  EXPECT_NEAR(observable(solution, "ln_bundle_width"), -306.0765, 1e-4);  // the last digit given
}

TEST(Solution, ImplicitStepsGiveTheSpectrumOfTheValley) {
  Solution stiff(setup_of("docs/examples/physics/stiff"), {});
  // Following the heavy field would take some 30,000 steps, and an unstable implicit method 4000.
  EXPECT_LT(stiff.spectra(Block::kCurvature).background().trajectory.steps.size(), 500);
  const Model valley =
      Model::from_yaml("{fields: 1, potential: 4e-11 * phi^2 / 2, initial: {phi: 17}}");
  Solution single(valley.setup(), {});
  EXPECT_NEAR(observable(stiff, "A_s") / observable(single, "A_s"), 1, 2 * kMain);
}

TEST(Solution, HistoriesEndAtTheReference) {
  Solution solution(setup_of("tests/reference/curved_exp"), {});
  EXPECT_NEAR(mode_history(solution, 0.002, 3).rows.back()[2] / 9.300842e-10, 1, kMain);
  const double end = observable(solution, "N_total");
  EXPECT_NEAR(mode_matrix_history(solution, 0.002, 3).rows.back()[0], end, kOther);
  EXPECT_NEAR(crossing_history(solution, std::vector{0.002}).rows[0][1], end - 55, kOther);
}

TEST(Solution, AnInterruptStopsACallAndLeavesItUsable) {
  bool stop = false;
  Solution solution(setup_of("tests/reference/two_quadratic"), {1, [&] { return stop; }});
  stop = true;
  expect_error([&] { spectrum(solution, "P_R", std::vector(5000, 0.002)); }, {},
               Reason::kInterrupted);
  stop = false;
  EXPECT_NEAR(observable(solution, "A_s") / 1.768827e-9, 1, kMain);
}

}  // namespace
}  // namespace mmc::testing
