#include "libmmc/cosmology/pivot_matching.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "libmmc/background/background.h"
#include "libmmc/numerics/roots.h"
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

class PivotMatcher {
 public:
  PivotMatcher(const Setup& setup, DenseOutput& dense_output)
      : setup_(setup), dense_output_(dense_output), total_(dense_output.trajectory().end) {}

  // The pivot matching for a given scale of V. It may ask for more e-folds than there are.
  PivotMatching at_scale(double ln_hubble_scale) {
    PivotMatching matching{setup_.pivot.efolds, ln_hubble_scale};
    if (setup_.reheating) {
      // The pivot leaves when (a / a_end) H = k / a_end, with a = 1 today.
      const double ln_aH = total_ + reheat(*setup_.reheating, matching) - ln_hubble_scale;
      const Step& first = dense_output_.trajectory().steps.front();
      const double missed = ln_aH < first.ln_aH ? ln_aH - first.ln_aH : total_;
      matching.pivot_efolds = total_ - dense_output_.crossing(ln_aH).value_or(missed);
    }
    return matching;
  }

  void require_usable(const PivotMatching& matching) const {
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
    require_efolds(total_, matching.pivot_efolds);
    if (!(matching.pivot_efolds > 0)) {
      throw Error(Reason::kInsideHorizon,
                  "with this reheating, the pivot never leaves the horizon");
    }
  }

  // The slow-roll amplitude H^2 / (8 pi^2 epsilon) gives a first scale, whatever V was.
  double first_scale(double target) {
    double scale = 0;
    for (int round = 0; round < (setup_.reheating ? 3 : 1); ++round) {
      const Energy pivot =
          dense_output_.energy(std::clamp(total_ - at_scale(scale).pivot_efolds, 0.0, total_));
      scale = std::log(target * 8 * pi * pi * std::max(pivot.epsilon, 1e-40)) / 2 -
              std::log(pivot.hubble);
    }
    return scale;
  }

 private:
  // Fills in the reheating, and returns ln(k_pivot / a_end) in Planck units.
  double reheat(const Reheating& reheating, PivotMatching& matching) {
    const Energy end = dense_output_.energy(total_);
    const double ln_density = std::log(3.0) + 2 * (std::log(end.hubble) + matching.ln_hubble_scale);
    // Radiation has rho = pi^2 g T^4 / 30, and then conserves g a^3 T^3.
    const double ln_radiation = std::log(pi * pi * reheating.degrees_of_freedom / 30);
    double ln_temperature = (ln_density - ln_radiation) / 4;
    if (reheating.kind == Reheating::Kind::kEquationOfState) {
      const double ln_chosen = std::log(reheating.temperature_gev / kPlanckMassGev);
      matching.reheating_efolds = 4 * (ln_temperature - ln_chosen) / (3 * (1 + reheating.w));
      ln_temperature = ln_chosen;
    }
    matching.reheating_temperature_gev = reheating.kind == Reheating::Kind::kEquationOfState
                                             ? reheating.temperature_gev
                                             : kPlanckMassGev * std::exp(ln_temperature);
    if (reheating.kind == Reheating::Kind::kMultiModeCode) {
      return std::log(setup_.pivot.k * kMultiModeCodeInverseMpc) - kMultiModeCodeLnScaleFactor +
             std::log(end.potential) / 4 + matching.ln_hubble_scale / 2;
    }
    const double ln_scale_factor =
        std::log(kEntropyDegreesToday / reheating.degrees_of_freedom) / 3 +
        std::log(kTemperatureToday) - ln_temperature - matching.reheating_efolds;
    const double ln_hubble = (ln_radiation + 4 * ln_temperature - std::log(3.0)) / 2;
    matching.reheating_k =
        std::exp(ln_scale_factor + matching.reheating_efolds + ln_hubble) / kInverseMpc;
    return std::log(setup_.pivot.k * kInverseMpc) - ln_scale_factor;
  }

  const Setup& setup_;
  DenseOutput& dense_output_;
  double total_;
};

// Solves for the scale at which P_R meets the target. The scale can move the pivot, through
// reheating, and change the state, through k_over_a; otherwise the first correction is exact.
double normalizing_scale(PivotMatcher& matcher, double target, double tolerance,
                         const std::function<double(const PivotMatching&)>& amplitude) {
  const auto excess = [&](double scale) {
    const PivotMatching matching = matcher.at_scale(scale);
    matcher.require_pivot(matching);
    return std::log(amplitude(matching) / target) / 2;
  };
  double scale = matcher.first_scale(target);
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

KNormalization::KNormalization(const Setup& setup, const PivotMatching& matching,
                               DenseOutput& dense_output)
    : offset_(dense_output.ln_aH(dense_output.trajectory().end - matching.pivot_efolds) -
              std::log(setup.pivot.k)),
      ln_hubble_scale_(matching.ln_hubble_scale) {}

Wavenumber KNormalization::at(double ln_k) const {
  return {std::exp(ln_k), ln_k + offset_, ln_hubble_scale_};
}

PivotMatching match_pivot(const Setup& setup, DenseOutput& dense_output,
                          const std::function<double(const PivotMatching&)>& amplitude) {
  PivotMatcher matcher(setup, dense_output);
  const PivotMatching matching = matcher.at_scale(
      setup.target_amplitude ? normalizing_scale(matcher, *setup.target_amplitude,
                                                 setup.precision.tolerance, amplitude)
                             : 0);
  matcher.require_usable(matching);
  return matching;
}

}  // namespace mmc
