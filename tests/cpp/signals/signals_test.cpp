// The peak, the distortion and the thermal history, against closed forms and textbook values.
#include <gmock/gmock.h>

#include "libmmc/signals/distortion.h"
#include "libmmc/signals/peak.h"
#include "libmmc/signals/thermal_history.h"
#include "tests/cpp/signals/given_spectrum.h"

namespace mmc::testing {
namespace {

TEST(Peak, NarrowOneBeatsABroadOneThatIsNearlyAsHigh) {
  const auto power = [](double ln_k) {
    return 1e-9 + 0.999e-2 * std::exp(-std::pow(ln_k - 5, 2)) +
           1e-2 * std::exp(-std::pow((ln_k - 20.0003) / 1e-3, 2));
  };
  Budget budget;
  const Peak peak = highest_peak(given_spectrum(power), 0, budget);
  EXPECT_NEAR(peak.ln_k, 20.0003, 1e-7);
  EXPECT_NEAR(peak.height, 1e-2 + 1e-9, 1e-9);
}

TEST(Peak, OfAFallingSpectrumIsWhereTheSearchBegins) {
  Budget budget;
  const auto power = [](double ln_k) { return std::exp(-0.04 * ln_k); };
  EXPECT_DOUBLE_EQ(highest_peak(given_spectrum(power), -3, budget).ln_k, -3);
}

TEST(Peak, OfASpectrumCutShortMustFallOnBothSides) {
  const auto cut_peak_at = [](double centre) {
    CurvaturePieces power =
        given_spectrum([=](double ln_k) { return 1e-9 + std::exp(-std::pow(ln_k - centre, 2)); });
    power.high = 20;
    power.cut_by_decays = true;
    Budget budget;
    return highest_peak(power, 0, budget);
  };
  EXPECT_NEAR(cut_peak_at(18).ln_k, 18, 1e-6);
  EXPECT_THROW(cut_peak_at(21), Error);
  EXPECT_THROW(cut_peak_at(40), Error);
}

TEST(Distortion, OfASpectrumThatGrowsAsK) {
  CurvaturePieces power = given_spectrum([](double ln_k) { return 1e-9 * std::exp(ln_k); });
  const double exact = 2.2e-9 * (5400 * std::exp(-1 / 5400.0) -
                                 31.6 * std::sqrt(std::numbers::pi) / 2 * std::erfc(1 / 31.6));
  Budget budget;
  EXPECT_NEAR(mu_distortion(power, 1e-4, budget) / exact, 1, 1e-9);
  power.radiation = std::log(2e4);
  EXPECT_THROW(mu_distortion(power, 1e-4, budget), Error);
  power.radiation = 50;
  power.high = std::log(2e4);
  EXPECT_THROW(mu_distortion(power, 1e-4, budget), Error);
}

// Free particles give these; interactions and the neutrinos' heating shift them by a percent or
// two.
TEST(ThermalHistory, CountsTheStandardModelsParticles) {
  for (const auto& [temperature, energy, entropy] : {std::array{1e-7, 3.36, 3.91},
                                                     {5e-3, 10.75, 10.75},
                                                     {1e5, 106.75, 106.75},
                                                     {1e18, 106.75, 106.75}}) {
    EXPECT_NEAR(standard_model_degrees(temperature).energy / energy, 1, 0.025) << temperature;
    EXPECT_NEAR(standard_model_degrees(temperature).entropy / entropy, 1, 0.025) << temperature;
  }
}

// A wrong digit in either fit would part them.
TEST(ThermalHistory, TwoFitsMeet) {
  EXPECT_NEAR(standard_model_degrees(0.119999).energy / standard_model_degrees(0.12).energy, 1,
              2e-3);
  EXPECT_NEAR(standard_model_degrees(0.119999).entropy / standard_model_degrees(0.12).entropy, 1,
              2e-3);
}

TEST(ThermalHistory, DilutesWavesAsTheTextbooksSay) {
  // Omega_r h^2 = 4.18e-5, and 0.39 of it for g = 106.75.
  EXPECT_NEAR(wave_dilution(10) / 4.18e-5, 1, 2e-3);
  EXPECT_NEAR(wave_dilution(1e14) / (0.39 * 4.18e-5), 1, 0.02);
  // f = 2.65e-8 Hz (T / GeV) for g = 106.75.
  EXPECT_NEAR(entry_temperature_gev(k_of_frequency(2.65e-3)) / 1e5, 1, 0.02);
  // A parsec is 3.2615638 light years, so a wave of one cycle a year has k = 2 pi 3.2615638e6 /
  // Mpc.
  EXPECT_NEAR(k_of_frequency(1 / (365.25 * 86400)) / (2 * std::numbers::pi * 3.2615638e6), 1, 2e-8);
}

}  // namespace
}  // namespace mmc::testing
