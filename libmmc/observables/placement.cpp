#include "libmmc/observables/placement.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "libmmc/background/background.h"
#include "libmmc/support/roots.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

using std::numbers::pi;

// CODATA 2018, the IAU parsec, and Fixsen's T_0 = 2.7255 K (arXiv:0911.1955).
constexpr double kPlanckMassGev = 2.435323e18;
constexpr double kInverseMpc = 6.394932e-39 / kPlanckMassGev;
constexpr double kTemperatureToday = 2.7255 * 8.617333262e-14 / kPlanckMassGev;
constexpr double kEntropyDegreesToday = 43.0 / 11;
// MultiModeCode's own figures, for its parameter files.
constexpr double kMultiModeCodeInverseMpc = 2.6245e-57;
constexpr double kMultiModeCodeLnScaleFactor = -71.1;

class Placer {
 public:
  Placer(const Setup& setup, Sampler& sampler)
      : setup_(setup), sampler_(sampler), total_(sampler.trajectory().end) {}

  // The placement for a given scale of V. It may ask for more e-folds than there are.
  Placement at_scale(double ln_hubble_scale) {
    Placement placement{setup_.pivot.efolds, ln_hubble_scale};
    if (setup_.reheating) {
      // The pivot leaves when (a / a_end) H = k / a_end, with a = 1 today.
      const double ln_horizon = total_ + reheat(*setup_.reheating, placement) - ln_hubble_scale;
      const Step& first = sampler_.trajectory().steps.front();
      const double missed = ln_horizon < first.ln_horizon ? ln_horizon - first.ln_horizon : total_;
      placement.pivot_efolds = total_ - sampler_.crossing(ln_horizon).value_or(missed);
    }
    return placement;
  }

  void require_usable(const Placement& placement) const {
    if (placement.reheating_efolds < 0) {
      const double exponent = 0.75 * (1 + setup_.reheating.value_or(Reheating{}).w);
      const double hottest =
          placement.reheating_temperature_gev * std::exp(exponent * placement.reheating_efolds);
      throw Error(Reason::kBadReheating,
                  "reheating at " + to_text(placement.reheating_temperature_gev, 4) +
                      " GeV needs more energy than inflation ends with; the most is " +
                      to_text(hottest, 4) + " GeV");
    }
    require_pivot(placement);
  }

  void require_pivot(const Placement& placement) const {
    require_efolds(total_, placement.pivot_efolds);
    if (!(placement.pivot_efolds > 0)) {
      throw Error(Reason::kInsideHorizon,
                  "with this reheating, the pivot never leaves the horizon");
    }
  }

  // The slow-roll amplitude H^2 / (8 pi^2 epsilon) gives a first scale, whatever V was.
  double first_scale(double target) {
    double scale = 0;
    for (int round = 0; round < (setup_.reheating ? 3 : 1); ++round) {
      const Energy pivot =
          sampler_.energy(std::clamp(total_ - at_scale(scale).pivot_efolds, 0.0, total_));
      scale = std::log(target * 8 * pi * pi * std::max(pivot.epsilon, 1e-40)) / 2 -
              std::log(pivot.hubble);
    }
    return scale;
  }

 private:
  // Fills in the reheating, and returns ln(k_pivot / a_end) in Planck units.
  double reheat(const Reheating& reheating, Placement& placement) {
    const Energy end = sampler_.energy(total_);
    const double ln_density =
        std::log(3.0) + 2 * (std::log(end.hubble) + placement.ln_hubble_scale);
    // Radiation has rho = pi^2 g T^4 / 30, and then conserves g a^3 T^3.
    const double ln_radiation = std::log(pi * pi * reheating.degrees_of_freedom / 30);
    double ln_temperature = (ln_density - ln_radiation) / 4;
    if (reheating.kind == Reheating::Kind::kEquationOfState) {
      const double ln_chosen = std::log(reheating.temperature_gev / kPlanckMassGev);
      placement.reheating_efolds = 4 * (ln_temperature - ln_chosen) / (3 * (1 + reheating.w));
      ln_temperature = ln_chosen;
    }
    placement.reheating_temperature_gev = reheating.kind == Reheating::Kind::kEquationOfState
                                              ? reheating.temperature_gev
                                              : kPlanckMassGev * std::exp(ln_temperature);
    if (reheating.kind == Reheating::Kind::kMultiModeCode) {
      return std::log(setup_.pivot.k * kMultiModeCodeInverseMpc) - kMultiModeCodeLnScaleFactor +
             std::log(end.potential) / 4 + placement.ln_hubble_scale / 2;
    }
    const double ln_scale_factor =
        std::log(kEntropyDegreesToday / reheating.degrees_of_freedom) / 3 +
        std::log(kTemperatureToday) - ln_temperature - placement.reheating_efolds;
    return std::log(setup_.pivot.k * kInverseMpc) - ln_scale_factor;
  }

  const Setup& setup_;
  Sampler& sampler_;
  double total_;
};

// Solves for the scale at which P_R meets the target. The scale can move the pivot, through
// reheating, and change the state, through k_over_a; otherwise the first correction is exact.
double normalizing_scale(Placer& placer, double target, double tolerance,
                         const std::function<double(const Placement&)>& amplitude) {
  const auto excess = [&](double scale) {
    const Placement placement = placer.at_scale(scale);
    placer.require_pivot(placement);
    return std::log(amplitude(placement) / target) / 2;
  };
  double scale = placer.first_scale(target);
  double error = excess(scale);
  double slope = 1;
  for (int round = 0; round < 60 && std::abs(error) > tolerance / 100; ++round) {
    const double next = scale - error / slope;
    const double next_error = excess(next);
    if (next_error * error < 0 && std::abs(next_error) > std::abs(error) / 2) {
      // A feature at the pivot upsets the secant, but has bracketed a root.
      scale = find_root(excess, std::min(scale, next), std::max(scale, next));
      error = excess(scale);
      break;
    }
    slope = std::clamp((next_error - error) / (next - scale), 0.2, 5.0);
    scale = next;
    error = next_error;
  }
  if (!(std::abs(error) <= tolerance / 10)) {
    throw Error(Reason::kTolerance, "normalize found no scale of V that gives this A_s");
  }
  return scale;
}

}  // namespace

Ruler::Ruler(const Setup& setup, const Placement& placement, Sampler& sampler)
    : offset_(sampler.ln_horizon(sampler.trajectory().end - placement.pivot_efolds) -
              std::log(setup.pivot.k)),
      ln_hubble_scale_(placement.ln_hubble_scale) {}

Wavenumber Ruler::at(double ln_k) const {
  return {std::exp(ln_k), ln_k + offset_, ln_hubble_scale_};
}

Placement place(const Setup& setup, Sampler& sampler,
                const std::function<double(const Placement&)>& amplitude) {
  Placer placer(setup, sampler);
  const Placement placement = placer.at_scale(
      setup.target_amplitude
          ? normalizing_scale(placer, *setup.target_amplitude, setup.precision.tolerance, amplitude)
          : 0);
  placer.require_usable(placement);
  return placement;
}

}  // namespace mmc
