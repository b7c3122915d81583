#include "libmmc/signals/induced_waves.h"

#include <algorithm>
#include <cmath>

#include "libmmc/signals/wave_cubature.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

// Shares of the accuracy. P_R enters twice, with its own tenth and with the octaves' error.
constexpr double kOctaveShare = 0.2;
constexpr double kCubatureShare = 0.4;
// In 1/Mpc: a hundred times the k of equality, so that matter is about 1% of the density at entry.
constexpr double kFirstRadiationK = 1;
constexpr double kWorkPerWave = 1e9;

Error undefined_wave(double ln_k, const std::string& why) {
  return {Reason::kUndefined, "Omega_GW at k = " + to_text(std::exp(ln_k), 3) + "/Mpc " + why};
}

Error needs_later_modes(double ln_k, const CurvaturePieces& power) {
  const std::string limit = to_text(std::exp(std::min(power.radiation, power.high)), 3);
  return undefined_wave(ln_k, power.radiation <= power.high
                                  ? "needs modes above " + limit +
                                        "/Mpc, which enter the horizon before the "
                                        "radiation era; ask for smaller k, or " +
                                        kReheatSooner
                                  : "needs modes above " + limit +
                                        "/Mpc, which never left the horizon; ask for smaller k");
}

}  // namespace

InducedWaves::InducedWaves(CurvaturePieces power, double accuracy, double work)
    : accuracy_(accuracy), work_(work), power_(std::move(power), kOctaveShare * accuracy) {}

double InducedWaves::at(double ln_k, Budget& budget) {
  const CurvaturePieces& source = power_.source();
  if (ln_k < std::log(kFirstRadiationK)) {
    throw undefined_wave(ln_k, "is made too near the matter era; ask for k of 1/Mpc or more");
  }
  const double x = std::exp(ln_k - source.high);
  const ValidModes valid{power_.first_known(),
                         std::exp(std::min(source.radiation - source.high, 0.0))};
  if (x > valid.last) {
    throw needs_later_modes(ln_k, source);
  }
  const Budget::Task task(budget, "Omega_GW of so many oscillations", kWorkPerWave * work_);
  const CellIntegral integral =
      integrate_waves(power_, x, valid, kCubatureShare * accuracy_, budget);
  if (integral.above > accuracy_ * integral.value) {
    throw needs_later_modes(ln_k, source);
  }
  if (integral.below > accuracy_ * integral.value) {
    throw undefined_wave(ln_k,
                         "needs modes from before the start of the run; start further uphill");
  }
  return integral.value;
}

std::vector<double> InducedWaves::energy_density(std::span<const double> ln_k, Budget& budget) {
  const std::lock_guard lock(mutex_);
  std::vector<double> values(ln_k.size());
  std::ranges::transform(ln_k, values.begin(), [&](double one) { return at(one, budget); });
  return values;
}

}  // namespace mmc
