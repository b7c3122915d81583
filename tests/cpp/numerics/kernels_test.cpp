// Each SIMD kernel, on each instruction set that this machine has, against plain scalar code.
#include "libmmc/numerics/kernels.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <cmath>
#include <cstdint>
#include <random>
#include <string>
#include <vector>

#include "libmmc/numerics/batch_math.h"

namespace mmc::testing {
namespace {

// Sums of sixteen terms, taken in another order or with fused multiply-adds.
constexpr double kRounding = 1e-13;
constexpr std::size_t kFields = 3;

class Kernels : public ::testing::TestWithParam<std::int64_t> {
 protected:
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }
};

std::vector<Batch> random_batches(std::size_t count, unsigned seed) {
  std::mt19937 generator(seed);
  std::uniform_real_distribution<double> uniform(-1, 1);
  std::vector<Batch> batches(count);
  for (Batch& batch : batches) {
    for (double& value : batch) value = uniform(generator);
  }
  return batches;
}

Batch times(const NodeMatrix& matrix, const Batch& values) {
  Batch product{};
  for (std::size_t j = 0; j < kNodes; ++j) product = product + values[j] * matrix[j];
  return product;
}

// Row i of (E + shift) z.
Batch coupled(const StructuredMatrix& coupling, const Batch& shift, const Batch* z, std::size_t i) {
  const Batch* entries = coupling.entries;
  Batch sum = (coupling.dense ? shift : shift + entries[i]) * z[i];
  for (std::size_t j = 0; j < kFields; ++j) {
    if (coupling.dense) sum = sum + entries[i * kFields + j] * z[j];
    for (std::size_t pair = 0; pair < coupling.rank * coupling.rank; ++pair) {
      const std::size_t r = pair / coupling.rank;
      const std::size_t s = pair % coupling.rank;
      sum =
          sum + coupling.direction(r)[i] * coupling.mixing(r, s) * coupling.direction(s)[j] * z[j];
    }
  }
  return sum;
}

std::vector<StructuredMatrix> layouts(const std::vector<Batch>& entries) {
  return {{kFields, 0, true, entries.data()}, {kFields, 2, false, entries.data()}};
}

void expect_close(const Batch& actual, const Batch& expected, double allowed = kRounding) {
  EXPECT_LE(largest_magnitude(actual - expected), allowed * (1 + largest_magnitude(expected)));
}

TEST_P(Kernels, TransformIsAMatrixProduct) {
  const std::vector<Batch> in = random_batches(5, 1);
  std::vector<Batch> out(in.size());
  transform(gauss().integrate, in, out);
  for (std::size_t i = 0; i < in.size(); ++i) expect_close(out[i], times(gauss().integrate, in[i]));
}

TEST_P(Kernels, RestrictionKeepsAPolynomial) {
  const auto polynomial = [](double t) { return std::pow(t, 15) - 3 * t * t + 1; };
  NodeMatrix matrix;
  restriction(0.9, 0.2, matrix);
  expect_close(times(matrix, each(gauss().nodes, polynomial)),
               each(0.9 - 0.7 * gauss().nodes, polynomial));
}

TEST_P(Kernels, CollocationSolvesItsEquations) {
  const std::vector<Batch> entries = random_batches(5 * kFields, 2);
  const std::vector<Batch> source = random_batches(kFields, 3);
  const std::vector<double> start{0.3, -1, 0.5, 2, 0, -0.7};
  const Batch shift = 20 + gauss().nodes;
  const double h = -0.8;
  for (const StructuredMatrix& coupling : layouts(entries)) {
    for (const Batch& weight : {Batch{}, shift}) {
      CommonPart common;
      solve_common_part(h, weight, common);
      std::vector<double> state = start;
      std::vector<Batch> z(2 * kFields + coupling.rank);
      const Oscillator equation{coupling, &shift, source.data(), h};
      ASSERT_GT(collocate(equation, common, kRounding, state, z).iterations, 0);
      for (std::size_t i = 0; i < kFields; ++i) {
        const Batch force = coupled(coupling, shift, z.data(), i) + source[i];
        const double slope = start[kFields + i];
        const Batch free = start[i] + h * slope * gauss().nodes;
        expect_close(z[i], free - h * h * times(gauss().integrate_twice, force), 10 * kRounding);
        EXPECT_NEAR(state[i], start[i] + h * slope - h * h * dot(gauss().double_weights, force),
                    10 * kRounding);
        EXPECT_NEAR(state[kFields + i], slope - h * dot(gauss().weights, force), 10 * kRounding);
      }
    }
  }
}

TEST_P(Kernels, CollocationFollowsTenRadiansInOneStep) {
  const Batch zero{};
  const Batch shift = filled(100);
  CommonPart common;
  solve_common_part(1, shift, common);
  std::vector<double> state{1, 0};
  std::vector<Batch> work(2);
  collocate({{1, 0, true, &zero}, &shift, nullptr, 1}, common, kRounding, state, work);
  // The error of order 32 is 10^33 (16!)^2 / (32! 33!) = 2e-13.
  EXPECT_NEAR(state[0], std::cos(10), 1e-12);
  EXPECT_NEAR(state[1], -10 * std::sin(10), 1e-11);
}

TEST_P(Kernels, EnvelopeGainsOneAdiabaticOrder) {
  const std::vector<Batch> entries = random_batches(5 * kFields, 4);
  const std::vector<double> state{0.3, -1, 0.5, 2, 0, -0.7};
  const Batch shift = filled(2);
  const Batch inverse_x = 0.02 + 0.01 * gauss().nodes;
  const Batch anchor = interpolation_row(0.3);
  const NodeMatrix& integrate = gauss().integrate;
  for (const StructuredMatrix& coupling : layouts(entries)) {
    const std::vector<Batch> before = random_batches(6 * kFields + coupling.rank, 5);
    std::vector<Batch> work = before;
    std::vector<double> anchored(2 * kFields);
    refine_envelope({coupling, &shift, &inverse_x, 0.5, &anchor, &integrate}, state, work,
                    anchored);
    for (std::size_t i = 0; i < kFields; ++i) {
      const auto drive = [&](std::size_t part) {
        return 0.5 * coupled(coupling, shift, &before[part], i) * inverse_x +
               times(gauss().differentiate, before[2 * kFields + part + i]);
      };
      const Batch real = -1 * drive(kFields);
      const Batch imaginary = drive(0);
      expect_close(work[2 * kFields + i], real * inverse_x);
      expect_close(work[3 * kFields + i], imaginary * inverse_x);
      EXPECT_NEAR(anchored[i], dot(anchor, real * inverse_x), kRounding);
      expect_close(work[i], state[i] + times(integrate, real));
      expect_close(work[kFields + i],
                   anchored[i] - state[kFields + i] + times(integrate, imaginary));
    }
  }
}

INSTANTIATE_TEST_SUITE_P(EachTarget, Kernels,
                         ::testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         [](const auto& test) { return std::string(hwy::TargetName(test.param)); });

}  // namespace
}  // namespace mmc::testing
