#include "tests/cpp/compile/probe.h"

namespace mmc::testing {
namespace {

using Values = std::vector<double>;

constexpr double kRounding = 1e-13;  // absolute, for values of order 1

std::shared_ptr<const FieldMetric> metric_of(const std::string& fields, const std::string& metric) {
  return Model::from_yaml(model_text(fields, "1", "metric: " + metric)).setup().metric;
}

// In a space of constant curvature K, R_IKLJ v^K v^L = K (v_I v_J - G_IJ v^2).
void expect_curvature(const FieldMetric& metric, const Values& phi, double curvature) {
  const std::size_t n = phi.size();
  const Values v = Values{0.3, -1.1, 0.6};
  const auto evaluator = metric.evaluator();
  Geometry geometry;
  ASSERT_TRUE(evaluator->geometry(phi, geometry));
  Values tidal(n * n);
  evaluator->tidal(phi, geometry, std::span(v).first(n), tidal);
  Values lowered(n);
  double speed_squared = 0;
  for (std::size_t ij = 0; ij < n * n; ++ij) {
    lowered[ij / n] += geometry.metric[ij] * v[ij % n];
    speed_squared += v[ij / n] * geometry.metric[ij] * v[ij % n];
  }
  for (std::size_t ij = 0; ij < n * n; ++ij) {
    const double expected = lowered[ij / n] * lowered[ij % n] - geometry.metric[ij] * speed_squared;
    EXPECT_NEAR(tidal[ij], curvature * expected, kRounding) << ij;
  }
}

TEST(Metric, HasTheConnectionOfPolarCoordinates) {
  Geometry geometry;
  ASSERT_TRUE(metric_of("[r, t]", "[1, r^2]")->evaluator()->geometry(Values{2, 1}, geometry));
  EXPECT_EQ(geometry.inverse, (Values{1, 0, 0, 0.25}));
  EXPECT_EQ(geometry.connection, (Values{0, 0, 0, -2, 0, 0.5, 0.5, 0}));
}

TEST(Metric, HasTheCurvatureOfKnownSpaces) {
  expect_curvature(*metric_of("[a, b]", "[1, sin(a)^2]"), {0.7, 2}, 1);
  expect_curvature(*metric_of("[a, b]", "[1, exp(2 * 0.5 * a)]"), {0.7, 2}, -0.25);
  expect_curvature(*metric_of("3", "4 / (1 - sum(phi^2))^2"), {0.1, -0.2, 0.3}, -1);
  // The plane in the coordinates x = a + b^2, y = a b.
  expect_curvature(*metric_of("[a, b]", "[[1 + b^2, 2*b + a*b], [b * (2 + a), 4*b^2 + a^2]]"),
                   {2, 0.3}, 0);
  // The unit sphere, seen from above.
  const std::string w = " / (1 - a^2 - b^2)";
  expect_curvature(
      *metric_of("[a, b]", "[[1 + a^2" + w + ", a*b" + w + "], [b*a" + w + ", 1 + b^2" + w + "]]"),
      {0.4, -0.5}, 1);
}

TEST(Metric, TheIdentityIsFlat) {
  EXPECT_EQ(metric_of("2", "[1, 1]"), nullptr);
  EXPECT_EQ(metric_of("2", "[[1, 0], [0, 1]]"), nullptr);
}

TEST(Metric, SaysWhereItIsNotPositiveDefinite) {
  Geometry geometry;
  for (const char* text : {"[1, 1 - a]", "[[1, a], [a, 1]]", "[1, sqrt(1 - a)]"}) {
    const auto metric = metric_of("[a, b]", text);
    EXPECT_TRUE(metric->evaluator()->geometry(Values{0.5, 0}, geometry)) << text;
    EXPECT_FALSE(metric->evaluator()->geometry(Values{1.5, 0}, geometry)) << text;
  }
}

TEST(Metric, MustBeSymmetric) {
  expect_error([] { metric_of("[a, b]", "[[1, a], [b, 1]]"); }, {"metric (line 4)", "symmetric"});
  expect_error([] { metric_of("[a, b]", "[[1, 1e-6], [0, 1]]"); }, {"symmetric"});
  expect_error([] { metric_of("[a, b]", "[1, 1, 1]"); }, {"2 formulas"});
  Model model = Model::from_yaml(
      model_text("2", "1", "metric: [[1, s], [t, 1]]\nparameters: {s: 0.1, t: 0.1}"));
  model.set("t", 0.2);
  expect_error([&] { (void)model.setup(); }, {"symmetric"});
}

}  // namespace
}  // namespace mmc::testing
