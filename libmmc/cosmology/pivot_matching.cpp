#include "libmmc/cosmology/pivot_matching.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "libmmc/background/background.h"
#include "libmmc/cosmology/constants.h"
#include "libmmc/cosmology/decay_history.h"
#include "libmmc/cosmology/final_curvature.h"
#include "libmmc/numerics/roots.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

using std::numbers::pi;

constexpr double kEntropyDegreesToday = 43.0 / 11;
// MultiModeCode's own figures, for its parameter files.
constexpr double kMultiModeCodeInverseMpc = 2.6245e-57;
constexpr double kMultiModeCodeLnScaleFactor = -71.1;

class PivotMatcher {
 public:
  PivotMatcher(const Setup& setup, DenseOutput& dense_output, Budget& budget)
      : setup_(setup),
        dense_output_(dense_output),
        budget_(budget),
        total_(dense_output.trajectory().end) {}

  // The pivot matching for a given scale of V. It may ask for more e-folds than there are.
  PivotMatching at_scale(double ln_hubble_scale) {
    PivotMatching matching{setup_.pivot.efolds, ln_hubble_scale};
    if (setup_.reheating && setup_.reheating->kind == Reheating::Kind::kDecays) {
      latest_decays_ =
          std::make_shared<const DecayHistory>(setup_, dense_output_.background_at(total_),
                                               ln_hubble_scale, latest_decays_.get(), budget_);
      matching.decays = latest_decays_;
    }
    place_pivot(matching);
    return matching;
  }

  void add_final_curvature(PivotMatching& matching) {
    if (matching.decays || setup_.end.on_condition) {
      matching.final_curvature =
          final_curvature(setup_, dense_output_.background_at(total_), matching.decays, budget_);
    }
  }

  // A trial scale may have a universe that is not ours, but the last one may not.
  void require_radiation_era() const {
    if (latest_decays_ && latest_decays_->rejection()) {
      throw Error(Reason::kBadReheating, *latest_decays_->rejection());
    }
  }

  void require_usable(const PivotMatching& matching) const {
    require_radiation_era();
    if (matching.reheating_efolds < 0) {
      const double exponent = 0.75 * (1 + setup_.reheating.value_or(Reheating{}).w);
      const double hottest =
          matching.reheating_temperature_gev * std::exp(exponent * matching.reheating_efolds);
      throw Error(Reason::kBadReheating,
                  "reheating at " + to_text(matching.reheating_temperature_gev, 4) +
                      " GeV needs more energy than inflation ends with; the most is " +
                      to_text(hottest, 4) + " GeV");
    }
    require_pivot(matching);
  }

  void require_pivot(const PivotMatching& matching) const {
    require_efolds(setup_, total_, matching.pivot_efolds);
    if (matching.decays && !(matching.pivot_efolds > 0 && setup_.pivot.k < matching.reheating_k)) {
      throw Error(Reason::kInsideHorizon,
                  "the pivot is inside the horizon before the decays are over; if inflation "
                  "resumes, use end.last");
    }
    if (!(matching.pivot_efolds > 0)) {
      throw Error(Reason::kInsideHorizon,
                  "with this reheating, the pivot never leaves the horizon");
    }
  }

  // The slow-roll amplitude H^2 / (8 pi^2 epsilon) gives a first scale, whatever V was. Decays
  // count as instant here.
  double first_scale(double target) {
    double scale = 0;
    for (int round = 0; round < (setup_.reheating ? 3 : 1); ++round) {
      PivotMatching matching{setup_.pivot.efolds, scale};
      place_pivot(matching);
      const Energy pivot =
          dense_output_.energy(std::clamp(total_ - matching.pivot_efolds, 0.0, total_));
      scale = std::log(target * 8 * pi * pi * std::max(pivot.epsilon, 1e-40)) / 2 -
              std::log(pivot.hubble);
    }
    return scale;
  }

 private:
  // The pivot leaves when (a / a_end) H = k / a_end, with a = 1 today.
  void place_pivot(PivotMatching& matching) {
    if (!setup_.reheating) {
      return;
    }
    const double ln_aH = total_ + reheat(*setup_.reheating, matching) - matching.ln_hubble_scale;
    const Step& first = dense_output_.trajectory().steps.front();
    const double missed = ln_aH < first.ln_aH ? ln_aH - first.ln_aH : total_;
    matching.pivot_efolds = total_ - dense_output_.crossing(ln_aH).value_or(missed);
  }

  // Fills in the reheating, and returns ln(k_pivot / a_end) in Planck units (reheating.md,
  // equation 2).
  double reheat(const Reheating& reheating, PivotMatching& matching) {
    const Energy end = dense_output_.energy(total_);
    const double scale = matching.ln_hubble_scale;
    // Radiation has rho = pi^2 g T^4 / 30, and then conserves g a^3 T^3.
    const double ln_radiation = std::log(pi * pi * reheating.degrees_of_freedom / 30);
    const auto ln_temperature_of = [&](double ln_density) {
      return (ln_density + 2 * scale - ln_radiation) / 4;
    };
    double ln_temperature = ln_temperature_of(std::log(3.0) + 2 * std::log(end.hubble));
    matching.reheating_temperature_gev = kPlanckMassGev * std::exp(ln_temperature);
    if (reheating.kind == Reheating::Kind::kMultiModeCode) {
      return std::log(setup_.pivot.k * kMultiModeCodeInverseMpc) - kMultiModeCodeLnScaleFactor +
             std::log(end.potential) / 4 + scale / 2;
    }
    if (reheating.kind == Reheating::Kind::kEquationOfState) {
      const double ln_chosen = std::log(reheating.temperature_gev / kPlanckMassGev);
      matching.reheating_efolds = 4 * (ln_temperature - ln_chosen) / (3 * (1 + reheating.w));
      matching.reheating_temperature_gev = reheating.temperature_gev;
      ln_temperature = ln_chosen;
    }
    // Both with a = 1 at the end of inflation.
    double ln_aT = matching.reheating_efolds + ln_temperature;
    double ln_aH = ln_aT + ln_temperature + (ln_radiation - std::log(3.0)) / 2;
    if (const DecayHistory* decays = matching.decays.get()) {
      matching.reheating_efolds = decays->reheating_efolds();
      matching.reheating_temperature_gev =
          kPlanckMassGev * std::exp(ln_temperature_of(std::log(decays->reheating_density())));
      ln_aT = ln_temperature_of(decays->ln_comoving_radiation());
      ln_aH = decays->least_ln_aH() + scale;
    }
    const double ln_scale_factor =
        std::log(kEntropyDegreesToday / reheating.degrees_of_freedom) / 3 +
        std::log(kTemperatureToday) - ln_aT;
    matching.reheating_k = std::exp(ln_scale_factor + ln_aH) / kInverseMpc;
    return std::log(setup_.pivot.k * kInverseMpc) - ln_scale_factor;
  }

  const Setup& setup_;
  DenseOutput& dense_output_;
  Budget& budget_;
  double total_;
  std::shared_ptr<const DecayHistory> latest_decays_;
};

// Solves for the scale at which P_R meets the target. The scale can move the pivot, through
// reheating, and change the state, through k_over_a; otherwise the first correction is exact.
PivotMatching normalize(PivotMatcher& matcher, double target, double tolerance,
                        const std::function<double(const PivotMatching&)>& amplitude) {
  PivotMatching latest;
  const auto excess = [&](double scale) {
    latest = matcher.at_scale(scale);
    matcher.require_pivot(latest);
    matcher.add_final_curvature(latest);
    return std::log(amplitude(latest) / target) / 2;
  };
  double scale = matcher.first_scale(target);
  double error = excess(scale);
  double slope = 1;
  for (int round = 0; round < 60 && std::abs(error) > tolerance / 100; ++round) {
    const double next = scale - error / slope;
    const double next_error = excess(next);
    if (next_error * error < 0 && std::abs(next_error) > std::abs(error) / 2) {
      // A feature at the pivot upsets the secant, but has bracketed a root.
      error = excess(find_root(excess, std::min(scale, next), std::max(scale, next)));
      break;
    }
    slope = std::clamp((next_error - error) / (next - scale), 0.2, 5.0);
    scale = next;
    error = next_error;
  }
  if (!(std::abs(error) <= tolerance / 10)) {
    throw Error(Reason::kTolerance, "normalize found no scale of V that gives this A_s");
  }
  return latest;
}

}  // namespace

KNormalization::KNormalization(const Setup& setup, const PivotMatching& matching,
                               DenseOutput& dense_output)
    : offset_(dense_output.ln_aH(dense_output.trajectory().end - matching.pivot_efolds) -
              std::log(setup.pivot.k)),
      ln_hubble_scale_(matching.ln_hubble_scale) {}

Wavenumber KNormalization::at(double ln_k) const {
  return {std::exp(ln_k), ln_k + offset_, ln_hubble_scale_};
}

PivotMatching match_pivot(const Setup& setup, DenseOutput& dense_output,
                          const std::function<double(const PivotMatching&)>& amplitude,
                          Budget& budget) {
  PivotMatcher matcher(setup, dense_output, budget);
  PivotMatching matching;
  try {
    matching = setup.target_amplitude ? normalize(matcher, *setup.target_amplitude,
                                                  setup.precision.tolerance, amplitude)
                                      : matcher.at_scale(0);
  } catch (const Error& error) {
    if (error.status() == 3 || error.reason() == Reason::kTolerance) {
      matcher.require_radiation_era();  // That is then the likelier cause.
    }
    throw;
  }
  matcher.require_usable(matching);
  if (!setup.target_amplitude) {
    matcher.add_final_curvature(matching);
  }
  return matching;
}

}  // namespace mmc
