#include "libmmc/cosmology/decay_history.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "libmmc/cosmology/constants.h"
#include "libmmc/numerics/roots.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

// The neutrons freeze out at 1 MeV, and matter equals radiation at 0.8 eV.
constexpr double kNucleosynthesisGev = 1e-3;
constexpr double kEqualityGev = 0.8e-9;
constexpr double kLateDegreesOfFreedom = 10.75;
// The share of the density that may be left in the fields by then. A field that dominates meets
// this if its T_reh is above about 3 MeV.
constexpr double kMostLateShare = 0.01;
// The decays are over when ln(a rho^(1/4)) of the radiation grows by less than this in an e-fold.
constexpr double kLastHeating = 1e-6;
// A change in ln H for which the same steps and transitions will do.
constexpr double kNearbyScale = 0.03;
// Shifting the start along the trajectory must leave the final radiation alone. Averaging breaks
// that by 3 (H / frequency)^2; this is several times more, at the loosest tolerance.
constexpr double kMostShiftError = 5e-3;

double radiation_share(const Universe<double>& now) { return now.radiation / now.density; }

Budget::Task reheating_task(const Setup& setup, Budget& budget) {
  return {budget, "reheating", 2e10 * setup.precision.work};
}

}  // namespace

const Universe<double>& universe_within(DecayStepper& stepper, const DecayRun& run,
                                        std::size_t step, double length) {
  DecayStep part = run.steps[step];
  part.length = length;
  stepper.equations().rates(
      *part.era, part.start + length,
      length > 0 ? stepper.advance(part, run.states[step]) : run.states[step]);
  return stepper.equations().universe();
}

DecayHistory::DecayHistory(const Setup& setup, const BackgroundState& end, double ln_hubble_scale,
                           const DecayHistory* nearby, Budget& budget)
    : setup_(setup), ln_hubble_scale_(ln_hubble_scale), planned_scale_(ln_hubble_scale) {
  const Budget::Task task = reheating_task(setup, budget);
  DecayStepper stepper(setup, ln_hubble_scale, budget);
  if (nearby != nullptr && std::abs(nearby->planned_scale_ - ln_hubble_scale) < kNearbyScale) {
    planned_scale_ = nearby->planned_scale_;
    run_ = repeat_steps(stepper, nearby->run_.steps, decay_state(end));
  } else {
    run_ = integrate_decays(stepper, decay_state(end), late_density(kEqualityGev), budget);
  }
  if (!(run_.states.back().back() > 0)) {
    throw Error(Reason::kBadReheating,
                "the universe never reheats, since nothing decays; give the fields a positive rate "
                "in reheating.decay");
  }
  summarize(stepper);
}

double DecayHistory::late_density(double temperature_gev) const {
  return std::numbers::pi * std::numbers::pi / 30 * kLateDegreesOfFreedom *
         std::pow(temperature_gev / kPlanckMassGev, 4) * std::exp(-2 * ln_hubble_scale_);
}

void DecayHistory::summarize(DecayStepper& stepper) {
  const auto crossing = [&](std::size_t step, const auto& rising) {
    const auto curve = [&](double length) {
      return rising(universe_within(stepper, run_, step, length));
    };
    return find_root(curve, 0, run_.steps[step].length);
  };
  const double nucleosynthesis = late_density(kNucleosynthesisGev);
  std::size_t last_hot = 0;
  std::size_t last_without_radiation = 0;
  double least_so_far = std::numeric_limits<double>::infinity();
  for (std::size_t step = 0; step < run_.steps.size(); ++step) {
    const Universe<double>& now = universe_within(stepper, run_, step, 0);
    least_so_far = std::min(least_so_far, run_.steps[step].start + std::log(now.hubble));
    if (radiation_share(now) < 0.5 ||
        now.rate.back() > 4 * kLastHeating * run_.states[step].back()) {
      least_ln_aH_ = least_so_far;
    }
    last_without_radiation = radiation_share(now) < 0.5 ? step : last_without_radiation;
    if (now.density > nucleosynthesis) {
      last_hot = step;
    } else {
      require_radiation(now);
    }
  }
  if (last_hot + 1 < run_.steps.size()) {
    const double length = crossing(
        last_hot, [&](const Universe<double>& now) { return 1 - now.density / nucleosynthesis; });
    const std::optional<std::string> later = std::exchange(rejection_, std::nullopt);
    require_radiation(universe_within(stepper, run_, last_hot, length));
    rejection_ = rejection_ ? rejection_ : later;
  }
  const double length = crossing(last_without_radiation, [](const Universe<double>& now) {
    return radiation_share(now) - 0.5;
  });
  reheating_efolds_ = run_.steps[last_without_radiation].start + length;
  reheating_density_ = universe_within(stepper, run_, last_without_radiation, length).radiation;
}

// From nucleosynthesis on, the fields may hold little more than the dark matter does.
void DecayHistory::require_radiation(const Universe<double>& now) {
  const double temperature =
      kEqualityGev * std::pow(now.density / late_density(kEqualityGev), 0.25);
  const double share = 1 - radiation_share(now);
  if (rejection_ || share <= kMostLateShare + kEqualityGev / temperature) {
    return;
  }
  const std::string amount = "the fields hold " + to_text(100 * share, 3) +
                             "% of the density at T = " + to_text(1e3 * temperature, 2) + " MeV";
  rejection_ = temperature > kNucleosynthesisGev / 2
                   ? "the universe does not reheat before nucleosynthesis: " + amount +
                         "; raise their rates in reheating.decay"
                   : "a field outlasts nucleosynthesis and exceeds the dark matter: " + amount +
                         "; raise its rate in reheating.decay";
}

Vector DecayHistory::gradient(const Vector& state, Budget& budget) const {
  const Budget::Task task = reheating_task(setup_, budget);
  DecayStepper stepper(setup_, ln_hubble_scale_, budget);
  const bool own = state == run_.states.front();
  const DecayRun neighbour = own ? DecayRun() : repeat_steps(stepper, run_.steps, state);
  const DecayRun& run = own ? run_ : neighbour;
  Vector gradient(state.size());
  gradient.back() = 1 / (4 * run.states.back().back());
  for (std::size_t step = run.steps.size(); step-- > 0;) {
    stepper.carry_back(run.steps[step], run.states[step], gradient);
  }
  const double shift =
      1 + dot(gradient, stepper.equations().rates(*run.steps.front().era, 0, state));
  if (!(std::abs(shift) <= kMostShiftError) && !rejection_) {
    throw Error(Reason::kBadReheating,
                "the final curvature perturbation fails its check by " +
                    to_text(std::abs(shift), 2) +
                    ": the oscillations after inflation are chaotic, or cross a kink in V; smooth "
                    "V, or give reheating by w and T_GeV");
  }
  return gradient;
}

}  // namespace mmc
