// The history of the universe through the decays, and what it means for the radiation era.
#pragma once

#include <optional>
#include <string>

#include "libmmc/cosmology/decay_run.h"

namespace mmc {

// Densities and rates are in the trajectory's units, and a = 1 at the end of inflation. Safe to
// share among threads. The setup must outlive it.
class DecayHistory {
 public:
  // A history at a nearby scale of V lends its steps, so that `normalize` sees a smooth function.
  DecayHistory(const Setup& setup, const BackgroundState& end, double ln_hubble_scale,
               const DecayHistory* nearby, Budget& budget);

  // Why this universe is not ours, if it is not. The rest is then only a guess.
  [[nodiscard]] const std::optional<std::string>& rejection() const { return rejection_; }
  // ln(a^4 rho) of the radiation once that is constant.
  [[nodiscard]] double ln_comoving_radiation() const { return std::log(run_.states.back().back()); }
  // When radiation last comes to be half of the density, and its density then.
  [[nodiscard]] double reheating_efolds() const { return reheating_efolds_; }
  [[nodiscard]] double reheating_density() const { return reheating_density_; }
  // The least ln aH until the decays are over.
  [[nodiscard]] double least_ln_aH() const { return least_ln_aH_; }

  // The gradient of ln(a rho^(1/4)) in the radiation era, by the state that this history or a
  // neighbouring one starts from.
  Vector gradient(const Vector& state, Budget& budget) const;

  [[nodiscard]] const DecayRun& run() const { return run_; }
  [[nodiscard]] double ln_hubble_scale() const { return ln_hubble_scale_; }

 private:
  // The density of radiation at this temperature in GeV, after electrons and neutrinos are all that
  // is left beside the photons.
  [[nodiscard]] double late_density(double temperature_gev) const;
  void summarize(DecayStepper& stepper);
  void require_radiation(const Universe<double>& now);

  const Setup& setup_;
  double ln_hubble_scale_;
  double planned_scale_;  // at which the steps were chosen
  DecayRun run_;
  std::optional<std::string> rejection_;
  double reheating_efolds_ = 0;
  double reheating_density_ = 0;
  double least_ln_aH_ = 0;
};

// The universe this far into a step, until the stepper's next call.
const Universe<double>& universe_within(DecayStepper& stepper, const DecayRun& run,
                                        std::size_t step, double length);

}  // namespace mmc
