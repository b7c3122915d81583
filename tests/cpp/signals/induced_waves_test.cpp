// Induced waves from spectra for which the integral is known.
#include "libmmc/signals/induced_waves.h"

#include <gmock/gmock.h>

#include "libmmc/signals/wave_kernel.h"
#include "tests/cpp/signals/given_spectrum.h"

namespace mmc::testing {
namespace {

using std::numbers::pi;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

constexpr double kWaveAccuracy = 1e-4;

double waves_at(InducedWaves& waves, double ln_k) {
  Budget budget;
  return waves.energy_density(std::array{ln_k}, budget)[0];
}

CurvaturePieces flat_spectrum() {
  return given_spectrum([](double) { return 1e-3; });
}

TEST(InducedWaves, FlatSpectrum) {
  InducedWaves waves(flat_spectrum(), 1e-6, 1);
  // The known value has five digits.
  EXPECT_NEAR(waves_at(waves, 10) / 1e-6, 0.82224, 6e-6);
}

// The integrand at u = v = 1 / kappa, for P_R = delta(ln k / k_peak) and kappa = k / k_peak.
double waves_of_spike(double kappa) {
  const double c = 3 * kappa * kappa - 2;
  const double real = 4 + c * std::log(std::abs(1 - 4 / (3 * kappa * kappa)));
  const double imaginary = kappa < 2 / std::numbers::sqrt3 ? pi * c : 0;
  return 3.0 / 1024 * std::pow((4 - kappa * kappa) * kappa * c, 2) *
         (real * real + imaginary * imaginary);
}

TEST(InducedWaves, NarrowPeak) {
  // The peak's own width changes the result by about (width / the distance to a feature)^2.
  InducedWaves waves(given_spectrum(lognormal(1e-5, 1e-4)), kWaveAccuracy, 1);
  for (const double kappa : {0.1, 0.5, 1.0, 1.12, 1.19, 1.5, 1.9}) {
    EXPECT_NEAR(waves_at(waves, 20 + std::log(kappa)) / 1e-10 / waves_of_spike(kappa), 1,
                kWaveAccuracy)
        << kappa;
  }
}

// For s >> 1 the kernel is 12 (1 - d^2)^2 [(ln(s^2 / (3 - d^2)) - 2)^2 + pi^2] / s^4, and its
// integral over s against the square of a lognormal peak is Gaussian.
double infrared_tail(double kappa, double width) {
  const double mean_ln_s = std::log(2 / kappa) - 1.5 * width * width;
  double sum = 0;
  for (std::size_t j = 0; j < kNodes; ++j) {
    const double square = gauss().nodes[j] * gauss().nodes[j];
    const double log = 2 * mean_ln_s - std::log(3 - square) - 2;
    sum += gauss().weights[j] * (1 - square) * (1 - square) *
           (log * log + 2 * width * width + pi * pi);
  }
  return 12 * std::pow(kappa / 2, 3) * std::exp(2.25 * width * width) /
         (2 * width * std::sqrt(pi)) * sum;
}

TEST(InducedWaves, TailFallsAsKCubedLogSquared) {
  InducedWaves waves(given_spectrum(lognormal(1e-2, 0.4)), kWaveAccuracy, 1);
  for (const double kappa : {1e-3, 1e-5, 1e-7}) {
    EXPECT_NEAR(waves_at(waves, 20 + std::log(kappa)) / 1e-4 / infrared_tail(kappa, 0.4), 1,
                kWaveAccuracy)
        << kappa;
  }
}

TEST(InducedWaves, DoNotDependOnEarlierQuestions) {
  const CurvaturePieces power = given_spectrum(lognormal(1e-2, 0.1));
  InducedWaves fresh(power, kWaveAccuracy, 1);
  InducedWaves used(power, kWaveAccuracy, 1);
  waves_at(used, 22);
  waves_at(used, 15);
  EXPECT_EQ(waves_at(fresh, 19.7), waves_at(used, 19.7));
}

TEST(InducedWaves, SayWhichModesAreMissing) {
  CurvaturePieces power = flat_spectrum();
  InducedWaves waves(power, kWaveAccuracy, 1);
  for (const double ln_k : {58, 61}) {
    EXPECT_THAT([&] { waves_at(waves, ln_k); }, ThrowsMessage<Error>(HasSubstr("never left")));
  }
  EXPECT_THAT([&] { waves_at(waves, -1); }, ThrowsMessage<Error>(HasSubstr("matter era")));
  power.radiation = 30;
  power.low = 5;
  InducedWaves fewer(power, kWaveAccuracy, 1);
  EXPECT_THAT([&] { waves_at(fewer, 28); },
              ThrowsMessage<Error>(HasSubstr("before the radiation")));
  EXPECT_THAT([&] { waves_at(fewer, 6); }, ThrowsMessage<Error>(HasSubstr("before the start")));
  EXPECT_NEAR(waves_at(fewer, 20) / 0.82224e-6, 1, kWaveAccuracy);
}

TEST(InducedWaves, StopAtTheWorkLimit) {
  InducedWaves waves(flat_spectrum(), kWaveAccuracy, 1e-6);
  EXPECT_THAT([&] { waves_at(waves, 10); }, ThrowsMessage<Error>(HasSubstr("precision.work")));
}

TEST(WaveKernel, StaysBelowItsBound) {
  OctaveTable power(flat_spectrum(), 1e-5);
  Budget budget;
  power.tabulate(1e-20, 1e-2, 1, budget);
  std::vector<Cell> cells;
  for (int level = 0; level < 16; ++level) {
    const double small = std::ldexp(0.2, -level);
    const double large = std::ldexp(2.5, level);
    for (const auto& [d_low, d_high] : {std::pair{0.0, 1.0}, {0.0, 0.1}, {0.6, 0.7}, {0.9, 1.0}}) {
      cells.push_back({kResonance - small, kResonance, d_low, d_high});
      cells.push_back({kResonance, kResonance + small, d_low, d_high});
      cells.push_back({large, 2 * large, d_low, d_high});
    }
    cells.push_back({1 + small, 1 + 2 * small, 1 - small, 1});
    cells.push_back({1, 1 + small, 1 - 2 * small, 1 - small});
  }
  cells.push_back({kResonance + 0.2, 2.5, 0, 1});
  for (const Cell& cell : cells) {
    EXPECT_LT(integrate_cell(cell, 1e-10, power, {0, 1}).kernel, kernel_bound(cell))
        << cell.s_low << " " << cell.s_high << " " << cell.d_low;
  }
}

}  // namespace
}  // namespace mmc::testing
