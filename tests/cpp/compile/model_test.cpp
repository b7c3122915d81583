// Reading the keys of a model, and setting its numbers.
#include "libmmc/background/start.h"
#include "tests/cpp/compile/probe.h"

namespace mmc::testing {
namespace {

using Names = std::vector<std::string>;
using Values = std::vector<double>;

constexpr const char* kExamples = MMC_SOURCE_DIR "/docs/examples/model-file/";

Model example(const std::string& name) { return Model::from_file(kExamples + name); }

double value_at(const Model& model, const Values& phi) {
  return jet_of(*model.setup().potential, phi).value;
}

std::string two_fields(const std::string& rest) {
  return model_text("[a, b]", "sum(m * phi^2) + c", "parameters: {m: [1, 2], c: 3}\n" + rest);
}

TEST(Model, ReadsEveryKeyOfTheAnnotatedExample) {
  const Model model = example("annotated.yaml");
  const mmc::Setup setup = model.setup();
  EXPECT_EQ(setup.field_names, (Names{"a", "b"}));
  EXPECT_DOUBLE_EQ(value_at(model, {12, 7}), (2e-12 * 144 + 1e-10 * 49) / 2 * 1.003);
  EXPECT_EQ(setup.initial.kind, VelocityKind::kPerEfold);
  EXPECT_EQ(setup.pivot.k, 0.05);
  EXPECT_EQ(setup.reheating->temperature_gev, 1e9);
  EXPECT_EQ(setup.target_amplitude, 2.1e-9);
  EXPECT_TRUE(setup.metric && setup.cdm && setup.end.condition && model.priors());
  EXPECT_DOUBLE_EQ(setup.initial_state->beta()(Values{0.002, 1, 1}), 0.01 * std::exp(-2));
  EXPECT_EQ(model.output().k, (Values{0.002, 0.05}));
  EXPECT_EQ(model.output().observables->back().name, "r");
  EXPECT_EQ(model.settable_names(), (Names{"m2", "m2_1", "m2_2", "c", "s", "phi0_1", "phi0_2",
                                           "dphi0_1", "dphi0_2", "w_reh", "T_reh_GeV", "A_s"}));
}

TEST(Model, SetChangesNeitherCopiesNorEarlierSetups) {
  Model model = Model::from_yaml(two_fields(""));
  const Model copy = model;
  const auto before = model.setup().potential;
  model.set("m_2", 10);
  EXPECT_EQ(value_at(model, {1, 1}), 14);
  model.set("m", 5);
  EXPECT_EQ(value_at(model, {1, 1}), 13);
  EXPECT_EQ(model.get("m_1"), 5);
  EXPECT_EQ(value_at(copy, {1, 1}), 6);
  EXPECT_EQ(jet_of(*before, {1, 1}).value, 6);
}

TEST(Model, OneNumberIsAListIfOnlySumsUseIt) {
  Model model =
      Model::from_yaml(model_text("2", "sum(m * phi + c) * c", "parameters: {m: 1, c: 1}"));
  EXPECT_EQ(model.list_size("m"), 2);
  EXPECT_EQ(model.list_size("c"), 0);
  model.set("m_2", 10);
  model.set("c", 2);
  EXPECT_EQ(value_at(model, {1, 1}), (1 + 10 + 2 * 2) * 2);
}

TEST(Model, RefusesWrongNamesAndValues) {
  Model model = Model::from_yaml(two_fields("reheating: {w: 0, T_GeV: 1e9}"));
  expect_error([&] { model.set("phi0_3", 1); }, {"'phi0_3'", "the choices are"});
  expect_error([&] { model.set("N_pivot", 50); }, {"reheating"});
  expect_error([&] { model.set("A_s", 1e-9); }, {"normalize"});
  expect_error([&] { model.set("c", NAN); }, {"finite"});
  expect_error([&] { model.set("w_reh", 2); }, {"-1/3 to 1"});
  expect_error([&] { model.set_tolerance(1); }, {"tolerance"});
  expect_error([&] { (void)model.get("m"); }, {"m_1"}, Reason::kUndefined);
  EXPECT_EQ(model.get("c"), 3);
  expect_error([&] { model.set("k_pivot", 0); }, {"positive"});
  model.set("k_pivot", 0.05);
  EXPECT_EQ(model.setup().pivot.k, 0.05);
}

TEST(Model, SettingOneVelocityLeavesTheOthersInSlowRoll) {
  Model model = Model::from_yaml(two_fields("metric: [1, 4]"));
  model.set("dphi0_1", 0.25);
  const State state = starting_state(model.setup());
  EXPECT_DOUBLE_EQ(state[3] / state[2], -4.0 / 4 / 6 / 0.25);  // dphi/dN = -G^bb V_b / V
}

TEST(Model, TakesTheStartByName) {
  const std::string start = "fields: [a, b]\npotential: a * b\ninitial: ";
  const Model model = Model::from_yaml(start + "{phi: {b: 2, a: 1}, dphi_dt: {b: 4, a: 3}}");
  EXPECT_EQ(starting_state(model.setup()), (Values{1, 2, 3, 4}));
  expect_refused(start + "{phi: {a: 1}}", {"'b' has no starting value"});
  expect_refused(start + "{phi: {a: 1, c: 2}}", {"no field 'c'"});
  expect_refused(start + "{phi: 1, dphi_dt: {a: 1}}", {"'b' has no velocity"});
  expect_refused(start + "{a: 1, b: 2}", {"initial: {phi: {a: 1, b: 2}}"});
  expect_refused(start + "{near: 1}", {"one field"});
}

TEST(Model, ReadsADecayRateForEachField) {
  const auto rates = [](const std::string& decay) {
    return Model::from_yaml(two_fields("reheating: {g: 10, decay: " + decay + "}"))
        .setup()
        .reheating->decay_rates;
  };
  const auto shared = rates("c * a");
  ASSERT_EQ(shared.size(), 2);
  EXPECT_EQ(shared[0], shared[1]);
  EXPECT_EQ(jet_of(*rates("[c, c * a * b]")[1], {2, 5}).gradient, (Values{15, 6}));
  expect_refused(two_fields("reheating: {decay: [c]}"), {"one for each field"});
  expect_refused(two_fields("reheating: {decay: c, w: 0}"), {"reheating.w", "remove"});
}

TEST(Model, TheEndSurfaceHasDerivativesByAllItsVariables) {
  const auto setup =
      Model::from_yaml(two_fields("end: {when: sum(m * phi^2) * db_dN > N, surface: condition}"))
          .setup();
  const Jet jet = jet_of(*setup.end.surface, {1, 2, 3, 4, 0.5, 60});
  EXPECT_EQ(jet.gradient, (Values{8, 32, 0, 9, 0, -1}));
  EXPECT_EQ(jet.hessian[1 * 6 + 3], 8);
  expect_refused(two_fields("end: {surface: condition}"), {"add `when`"});
}

TEST(Model, PriorsStandInForMissingNumbers) {
  Model model = Model::from_yaml(
      "{fields: 2, potential: quadratic, priors: {m2: {uniform: [1, 2]}, initial: {phi: 1}}}");
  EXPECT_TRUE(model.partial_setup().potential->is_separable());
  model.set("m2_1", 2);
  expect_error([&] { (void)model.setup(); }, {"'m2_2' has no value"});
  model.set("m2_2", 4);
  expect_error([&] { (void)model.setup(); }, {"'phi0_1' has no value"});
  model.set_initial({{1, 2}, VelocityKind::kPerTime, {3, 4}, false, {}});
  EXPECT_EQ(model.setup().initial.kind, VelocityKind::kPerTime);
  EXPECT_EQ(model.get("dphi0_2"), 4);
  EXPECT_EQ(value_at(model, {1, 2}), 9);
}

TEST(Model, TheEndConditionIsPositiveWhereItHolds) {
  // The variables are a, b, their derivatives by N, epsilon and N.
  const Values state{1, 2, 3, 4, 0.5, 60};
  const std::vector<std::pair<std::string, bool>> cases{
      {"a < b", true},
      {"db_dN <= 3.5", false},
      {"sum(dphi_dN^2) > 24 and da_dN > 2.5", true},
      {"epsilon > 1 or N >= 59", true},
      {"a < 2 or b < 1 and N < 1", true},
      {"(a < 2 or b < 1) and N < 1", false},
      {"sum((phi - phi0)^2) > c / 4", true}};
  for (const auto& [when, holds] : cases) {
    const Model model = Model::from_yaml(two_fields("end: {when: " + when + "}"));
    EXPECT_EQ(model.setup().end.condition()(state) > 0, holds) << when;
  }
}

TEST(Model, DefinitionsReadAsIfWrittenInPlace) {
  const double masses = 1e-11 + std::pow(10, -10.7) + std::pow(10, -10.4);
  EXPECT_DOUBLE_EQ(value_at(example("definitions.yaml"), {2, 2, 2}), 2 * masses + 144e-15);
}

TEST(Model, ATableFromAFileIsWrittenIntoTheText) {
  const Model model = example("table.yaml");
  const Model inlined = Model::from_yaml(model.text());
  // The spline's error is of order spacing^6 times the sixth derivative over 10^4.
  EXPECT_NEAR(value_at(model, {3.3}) / 1e-10, std::pow(std::tanh(3.3 / std::sqrt(6)), 2), 1e-8);
  EXPECT_EQ(value_at(inlined, {3.3}), value_at(model, {3.3}));
  const auto potential = inlined.setup().potential;
  EXPECT_EQ(potential->evaluator()->table_left(Values{8}), std::nullopt);
  EXPECT_EQ(potential->evaluator()->table_left(Values{8.01}), "shape");
}

TEST(Model, NoFormulaExtrapolatesATableUnnoticed) {
  const std::string table = "\ntables: {f: {x: [5, 4, 3, 2, 1, 0], y: [6, 5, 4, 3, 2, 1]}}";
  const auto curved = Model::from_yaml(two_fields("metric: [1, f(a)]" + table)).setup();
  EXPECT_EQ(curved.potential->evaluator()->table_left(Values{6, 1}), "f");
  const auto excited = Model::from_yaml(two_fields("initial_state: {beta: f(k)}" + table)).setup();
  const Function beta = excited.initial_state->beta();
  EXPECT_NEAR(beta(Values{0.5, 1, 1}), 1.5, 1e-14);  // a line is exact, but for rounding
  expect_error([&] { beta(Values{7, 1, 1}); }, {"'f'"}, Reason::kOutsideTable);
}

TEST(Model, NamesThePlaceAndCauseOfAMistake) {
  const auto refused = [](const std::string& rest, const Names& words) {
    expect_refused(two_fields(rest), words);
  };
  refused("pivto: {N: 50}", {"line 5", "did you mean 'pivot'?"});
  refused("pivot: {n: 50}", {"pivot.n (line 5)", "did you mean 'N'?"});
  refused("pivot: {N: -5}", {"pivot.N", "positive"});
  refused("precision: {tolerance: 1}", {"1e-10 to 0.01"});
  refused("precision: {integrator: implict}", {"did you mean 'implicit'?"});
  refused("reheating: {w: 0}", {"'T_GeV' is missing"});
  refused("output: {k: [1], points: 3}", {"either"});
  refused("end: {when: a}", {"expected a comparison"});
  refused("end: {when: 0 < a < 1}", {"join comparisons"});
  refused("end: {when: c < 1}", {"does not change"});
  refused("definitions: {u: a}", {"definitions.u", "no formula uses"});
  refused("definitions: {a: b}", {"taken by a field"});
  refused("definitions: {u: v, v: u}\nmetric: u", {"uses itself"});
  refused("initial_state: {beta: a}", {"cannot depend on the field"});
  refused("tables: {f: {x: [1, 2], y: [1, 2]}}", {"at least 6"});
  refused("tables: {f: {x: [1, 2, 3, 3, 5, 6], y: [1, 2, 3, 4, 5, 6]}}", {"point 4"});
  refused("tables: {f: {file: no-such-table.csv}}", {"line 5", "no-such-table.csv"});
  expect_refused("", {"empty"});
  expect_refused("fields: 2\npotential: sum(phi)", {"add `initial"});
  expect_refused("fields: 2\npotential: sum(phi)\ninitial: {phi: [1]}", {"a list of 2"});
  expect_refused(model_text("[a, a]", "a"), {"twice"});
  expect_refused(model_text("[phi_2, phi_1]", "1"), {"in order"});
  expect_refused(model_text("2", "quadratc"), {"did you mean 'quadratic'?"});
  expect_refused(model_text("2", "step", "parameters: {m2: 1}"), {"m2, phi_step, c, d"});
  expect_refused(model_text("1", "phi", "parameters: {m: 1}"), {"parameters.m", "no formula uses"});
  expect_refused(model_text("1", "N_pivot * phi", "parameters: {N_pivot: 1}"), {"rename"});
  expect_refused(model_text("2", "sum(m) + m_1", "parameters: {m: [1, 2], m_1: 1}"), {"rename"});
  expect_error([] { example("none.yaml"); }, {"cannot read", "none.yaml"});
}

}  // namespace
}  // namespace mmc::testing
