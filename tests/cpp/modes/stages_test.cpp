// Each stage of a mode's way back to its vacuum, against Hankel functions and the Wronskian.
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <vector>

#include "libmmc/modes/transfer_matrices.h"
#include "libmmc/support/error_budget.h"
#include "tests/cpp/modes/backgrounds.h"

namespace mmc::testing {
namespace {

// The mode that leaves a power law's horizon at N = 20, and the output Q at the end, N = 30.
struct PowerLawMode : ModeBench {
  explicit PowerLawMode(double slope) : ModeBench(power_law_text(slope)), epsilon(slope) {}

  [[nodiscard]] double x(double efolds) const { return std::exp((1 - epsilon) * (20 - efolds)); }
  [[nodiscard]] double time_of(double depth) const { return 20 - std::log(depth) / (1 - epsilon); }

  std::complex<double> exact(double efolds) {
    return hankel_mode(epsilon, dense_output.energy(efolds).hubble, x(efolds));
  }

  // z, from the commutator: equation (19) of docs/method.md.
  double exact_adjoint(double efolds) {
    const double ln_ratio = ln_weight(dense_output.background_at(efolds)) - ln_weight(table.end());
    return (exact(efolds) * std::conj(exact(30))).imag() *
           std::exp(ln_ratio - 2 * ln_mode_unit(wavenumber, table.end()));
  }

  double epsilon;
  Wavenumber wavenumber = leaving_at(20);
  LinearFunctionals field{{{{1}, {0}}}, {Constraint::kNone}};
};

// De Sitter space to rounding, and a steep power law.
class OnAPowerLaw : public ::testing::TestWithParam<double> {};
INSTANTIATE_TEST_SUITE_P(ModeStages, OnAPowerLaw, ::testing::Values(1e-14, 0.3));

TEST_P(OnAPowerLaw, TheSpectrumIsThatOfAHankelMode) {
  PowerLawMode mode(GetParam());
  for (const Sector sector : {Sector::kScalar, Sector::kTensor}) {
    for (const double tolerance : {1e-3, 1e-5, 1e-7}) {
      Superhorizon shared(mode.table, mode.field, {sector, tolerance});
      ModeSolver solver(mode.table, mode.excitations, {sector, tolerance}, mode.budget);
      EXPECT_NEAR(solver.solve(shared, mode.wavenumber).power(0, 0) / std::norm(mode.exact(30)), 1,
                  (error_budget::kSteps + error_budget::kVacuum) * tolerance);
    }
  }
}

TEST_P(OnAPowerLaw, TheSeriesInKSquaredHoldsAtTheMatchingTime) {
  PowerLawMode mode(GetParam());
  Superhorizon shared(mode.table, mode.field, {Sector::kScalar, 1e-7});
  for (const double tolerance : {1e-3, 1e-5}) {
    AdjointSolutions sum;
    const double time = shared.evaluate(mode.wavenumber.ln_k, 0, tolerance, mode.budget, sum).time;
    EXPECT_NEAR(sum.values[0] * std::exp(sum.ln_scale[0]) / mode.exact_adjoint(time), 1,
                error_budget::kEachSeries * tolerance);
    // The k = 0 solution alone, which errs by x^2 / 2, would not have done.
    EXPECT_GT(std::pow(mode.x(time), 2) / 2, error_budget::kEachSeries * tolerance);
  }
}

TEST_P(OnAPowerLaw, TheEnvelopeHasTheSameNormAtAnyDepth) {
  PowerLawMode mode(GetParam());
  Propagator propagator(mode.table, {Sector::kScalar, 1e-7}, mode.budget);
  auto z = AdjointSolutions::for_functionals(mode.field.coefficients, mode.epsilon);
  double time = 30;
  for (const double depth : {20.0, 100.0, 1e5}) {
    propagator.advance(z, mode.wavenumber.ln_k, time, mode.time_of(depth));
    time = mode.time_of(depth);
    Amplitudes found{1, {}, {z.ln_scale[0] + ln_mode_unit(mode.wavenumber, mode.table.end())}};
    ASSERT_TRUE(propagator.find_envelopes(z, mode.wavenumber.ln_k, time, 1e-7, found.envelopes));
    EXPECT_NEAR(found.power(0, 0) / std::norm(mode.exact(30)), 1, 1e-7) << depth;
  }
  EXPECT_GT(propagator.counts().envelope_steps, 0);
}

// The least term of the series is about exp(-2 k |tau|).
TEST(ModeStages, TheEnvelopeSeriesSaysWhenItCannotConverge) {
  PowerLawMode mode(0.3);
  Propagator propagator(mode.table, {Sector::kScalar, 1e-5}, mode.budget);
  auto z = AdjointSolutions::for_functionals(mode.field.coefficients, mode.epsilon);
  propagator.advance(z, mode.wavenumber.ln_k, 30, mode.time_of(2));
  std::vector<double> envelope;
  EXPECT_FALSE(propagator.find_envelopes(z, mode.wavenumber.ln_k, mode.time_of(2), 1e-5, envelope));
}

TEST(ModeStages, StepsKeepTheWronskianInACurvedFieldSpace) {
  ModeBench bench(kCurvedText);
  Propagator propagator(bench.table, {Sector::kScalar, 1e-5}, bench.budget);
  AdjointSolutions pair(2, 2);
  pair.values = {1, 2, 0, -1, 0.5, 0, 3, 1};
  const auto product = [&] {
    const std::span<const double> z = pair.state(0);
    const std::span<const double> y = pair.state(1);
    return dot(z.first(2), y.last(2)) - dot(z.last(2), y.first(2));
  };
  const double before = product();
  // From just outside the horizon to k / aH = 10^4, by collocation and then by envelopes.
  propagator.advance(pair, bench.leaving_at(20).ln_k, 21, 10.5);
  EXPECT_NEAR(product() / before, 1, error_budget::kSteps * 1e-5);
  EXPECT_GT(propagator.counts().explicit_steps, 0);
  EXPECT_GT(propagator.counts().envelope_steps, 0);
}

// Two coupled fields, whose masses oscillate 50 radians in an e-fold, and which cross a kink.
constexpr const char* kRipplingText = R"(
fields: [a, b]
potential: 1e-10 * (a + 2e-4 * cos(a / 0.002) + 0.01 * abs(a - 9.5) + (b - 0.1 * a)^2)
initial: {phi: [10, 1.1]}
end: {when: N > 12}
pivot: {N: 4}
)";

TEST(TransferMatrices, AgreeWithStepsWhateverWasAskedBefore) {
  ModeBench bench(kRipplingText);
  ASSERT_EQ(bench.background.trajectory.events.size(), 1);
  TransferMatrices used(bench.table, Sector::kScalar);
  for (const double exit : {7.0, 9.3, 8.1}) {
    const double ln_k = bench.leaving_at(exit).ln_k;
    AdjointSolutions stepped(2, 1);
    stepped.values = {1, 2, -1, 0.5};
    AdjointSolutions multiplied = stepped;
    AdjointSolutions afresh = stepped;
    Propagator steps(bench.table, {Sector::kScalar, 1e-8}, bench.budget);
    Propagator rest(bench.table, {Sector::kScalar, 1e-5}, bench.budget);
    steps.advance(stepped, ln_k, exit + 2, exit - 5.5);
    used.advance(multiplied, ln_k, exit + 2, exit - 5.5, rest, bench.budget);
    EXPECT_LT(4 * rest.counts().explicit_steps, steps.counts().explicit_steps);
    TransferMatrices(bench.table, Sector::kScalar)
        .advance(afresh, ln_k, exit + 2, exit - 5.5, rest, bench.budget);
    EXPECT_EQ(afresh.values, multiplied.values);
    add_scaled(multiplied.values, -1, stepped.values);
    EXPECT_LT(largest_magnitude(multiplied.values) / largest_magnitude(stepped.values),
              error_budget::kSteps * 1e-5 / (2 * error_budget::kPlainGain));
  }
}

}  // namespace
}  // namespace mmc::testing
