// The dense output of a mode, against Hankel functions and the commutator.
#include "libmmc/modes/dense_mode.h"

#include <gtest/gtest.h>

#include "libmmc/numerics/batch_math.h"
#include "libmmc/spectra/functionals.h"
#include "libmmc/support/error_budget.h"
#include "tests/cpp/modes/backgrounds.h"

namespace mmc::testing {
namespace {

// A thirtieth of the tolerance of 1e-5, to which dense modes are solved.
constexpr double kDenseError = 3e-7;

DenseMode dense_mode(ModeBench& bench, const PhasePair& functional, double exit) {
  return {
      bench.table, bench.excitations, functional, bench.leaving_at(exit), {Sector::kScalar, 1e-5},
      bench.budget};
}

TEST(DenseMode, IsAProductOfHankelFunctionsOnAPowerLaw) {
  const double epsilon = 0.1;
  ModeBench bench(power_law_text(epsilon));
  DenseMode mode = dense_mode(bench, {{1}, {0}}, 25);
  mode.extend_to(15, bench.budget);
  const auto exact = [&](double efolds) {
    return hankel_mode(epsilon, bench.dense_output.energy(efolds).hubble,
                       std::exp((1 - epsilon) * (25 - efolds)));
  };
  EXPECT_NEAR(mode.power() / std::norm(exact(30)), 1, kDenseError);
  ModeBatch values;
  // From k / aH = 1300, where the phase is still good to the error allowed, to 0.01.
  for (const double first : {17.0, 20.0, 23.0, 26.9}) {
    const Batch times = first + 3 * gauss().nodes;
    mode.at(times, values);
    for (std::size_t j = 0; j < kNodes; ++j) {
      const auto u = [&](double shift) { return exact(30) * std::conj(exact(times[j] + shift)); };
      const double size = std::abs(u(0));
      EXPECT_NEAR(values.re_u[0][j], u(0).real(), kDenseError * size) << times[j];
      // Outside the horizon the imaginary part is x^3 of the whole, and keeps its own accuracy.
      const double x = std::exp((1 - epsilon) * (25 - times[j]));
      EXPECT_NEAR(values.im_u[0][j], u(0).imag(), kDenseError * size * std::min(1.0, x * x * x));
      const double rate = 1 + x;
      const double step = 3e-4 / rate;  // central differences are then good to 2e-8
      EXPECT_LT(std::abs(std::complex(values.re_p[0][j], values.im_p[0][j]) -
                         (u(step) - u(-step)) / (2 * step)),
                kDenseError * rate * size);
    }
  }
}

TEST(DenseMode, HasASmoothEnvelopeInItsVacuum) {
  ModeBench bench(kCurvedText);
  DenseMode mode = dense_mode(bench, curvature_functional(bench.table.end()), 20);
  mode.extend_to(10, bench.budget);
  ModeBatch envelope;
  for (const double depth : {0.0, 2.0, 8.0}) {
    mode.envelope_at(mode.vacuum_time() - depth - gauss().nodes, envelope);
    const double size =
        largest_magnitude(magnitude(envelope.re_u[0]) + magnitude(envelope.im_u[0]));
    EXPECT_LT(tail(envelope.re_u[0]), kDenseError * size);
    EXPECT_LT(tail(envelope.im_u[0]), kDenseError * size);
  }
}

// Re u and Im u are both solutions, and their product is fixed by the power.
TEST(DenseMode, KeepsItsWronskianInACurvedFieldSpace) {
  ModeBench bench(kCurvedText);
  DenseMode mode = dense_mode(bench, curvature_functional(bench.table.end()), 20);
  EXPECT_LT(mode.error(), kDenseError);
  mode.extend_to(12, bench.budget);
  const Batch times = 12 + (bench.table.end().efolds - 12) * gauss().nodes;
  ModeBatch values;
  mode.at(times, values);
  for (std::size_t j = 0; j < kNodes; ++j) {
    const BackgroundState now = bench.dense_output.background_at(times[j]);
    const auto lane = [&](const std::vector<Batch>& v) { return Vector{v[0][j], v[1][j]}; };
    const double product = now.inner(lane(values.re_u), lane(values.im_p)) -
                           now.inner(lane(values.im_u), lane(values.re_p));
    // The frame's polynomials add their own share.
    EXPECT_NEAR(product / std::exp(2 * ln_mode_unit(bench.leaving_at(20), now)) / mode.power(), 1,
                kDenseError + error_budget::kCoefficients * 1e-5);
  }
}

}  // namespace
}  // namespace mmc::testing
