#include "libmmc/observables/notices.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <optional>

#include "libmmc/background/later_inflation.h"
#include "libmmc/compile/table_noise.h"
#include "libmmc/observables/solution.h"
#include "libmmc/observables/transverse_fluctuation.h"
#include "libmmc/support/error_budget.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

using Message = std::optional<std::string>;

// P_R and H are the expansion parameters of perturbation theory and of gravity.
constexpr double kNearUnity = 0.1;
// No observation reaches a scale 50 times larger than today's horizon, 1/Mpc.
constexpr double kLargestScale = 1e-6;
// A mode feels the background over an e-fold or more, so a peak of P_R is about that wide at its
// foot. Each further round of the search looks at one such interval, eight times more finely.
constexpr double kSurveySpacing = 0.5;
constexpr int kSurveyRounds = 3;
// Of its size when it left the horizon. A field of mass H / 2 keeps this much over 55 e-folds.
constexpr double kSurvivingAmplitude = 1e-2;

const Trajectory& trajectory_of(Solution& solution) {
  return solution.spectra(Block::kCurvature).background().trajectory;
}

double hubble_at_pivot(Solution& solution) {
  return solution.pivot().hubble * std::exp(solution.matching().ln_hubble_scale);
}

// A sampler's ln(10^10 A_s) is about 3, and its 10^9 A_s about 2.
std::string amplitude_advice(const Setup& setup) {
  return setup.target_amplitude >= kNearUnity
             ? "normalize.A_s is " + to_text(*setup.target_amplitude, 4) +
                   ": give A_s itself, about 2.1e-9, and not ln(10^10 A_s)"
             : "check that the parameters are in reduced Planck units, where 1 is 2.435e18 GeV";
}

Message inflation_resumes(Solution& solution) {
  Budget budget = solution.new_budget();
  const Trajectory& trajectory = trajectory_of(solution);
  const std::optional<LaterInflation> later = later_inflation(solution.setup(), trajectory, budget);
  if (!later) {
    return std::nullopt;
  }
  return "inflation was taken to end at N = " + to_text(trajectory.end, 4) +
         ", but resumes at N = " + to_text(later->start, 4) + " for " +
         (later->ends ? "" : "at least ") + to_text(later->efolds, 3) +
         " e-folds, which the pivot's N does not count; " +
         (later->ends ? "add `end: {last: true}` to include them"
                      : "check that V is zero at its minimum, or say where inflation ends with "
                        "`end: {when: ...}`");
}

Message unstable_background(Solution& solution) {
  if (solution.setup().fields() == 1) {
    return std::nullopt;
  }
  Budget budget = solution.new_budget();
  const std::optional<double> time = ridge_departure(solution.setup(), trajectory_of(solution),
                                                     solution.matching().ln_hubble_scale, budget);
  if (!time) {
    return std::nullopt;
  }
  return "the trajectory stays on a ridge that quantum fluctuations would leave by N = " +
         to_text(*time, 4) + " of " + to_text(trajectory_of(solution).end, 4) +
         ", so the universe would not follow it; start the fields off the ridge, by about H / 2 pi "
         "when the instability begins, or stop there with end.when";
}

Message not_perturbative(Solution& solution) {
  Spectra& spectra = solution.spectra(Block::kCurvature);
  Budget budget = solution.new_budget();
  auto [low, high] = spectra.range();
  low = std::max(low, std::log(kLargestScale));
  double peak = 0;
  double ln_k_peak = 0;
  double spacing = kSurveySpacing;
  for (int round = 0; round < kSurveyRounds && low < high; ++round, spacing /= 8) {
    std::vector<double> ln_k(static_cast<std::size_t>((high - low) / spacing) + 1);
    for (std::size_t i = 0; i < ln_k.size(); ++i) {
      ln_k[i] = low + spacing * static_cast<double>(i);
    }
    const auto samples =
        spectra.probe(Block::kCurvature, ln_k, solution.setup().precision.tolerance, budget);
    for (std::size_t i = 0; i < ln_k.size(); ++i) {
      if (samples[i] && samples[i]->front().value > peak) {
        peak = samples[i]->front().value;
        ln_k_peak = ln_k[i];
      }
    }
    low = std::max(low, ln_k_peak - spacing);
    high = std::min(high, ln_k_peak + spacing);
  }
  if (peak < kNearUnity) {
    return std::nullopt;
  }
  // P_R = H^2 / 8 pi^2 epsilon, so unless epsilon is tiny or there is a peak, the scale is wrong.
  const bool by_scale =
      solution.setup().target_amplitude >= kNearUnity || hubble_at_pivot(solution) >= kNearUnity;
  return "P_R reaches " + to_text(peak, 3) + " at k = " + to_text(std::exp(ln_k_peak), 3) +
         "/Mpc, where linear perturbation theory fails; " +
         (by_scale ? amplitude_advice(solution.setup())
                   : "change the parameters to lower it, or do not rely on the spectrum");
}

Message super_planckian(Solution& solution) {
  const double hubble = hubble_at_pivot(solution);
  if (hubble < kNearUnity) {
    return std::nullopt;
  }
  return "H is " + to_text(hubble, 3) +
         " reduced Planck masses when the pivot leaves, where classical gravity fails; " +
         amplitude_advice(solution.setup());
}

// The field fluctuation across the trajectory at the end, over the H / 2 pi that it began with.
double surviving_amplitude(Solution& solution) {
  if (solution.setup().fields() <= kMostFieldsForDefaultIsocurvature) {
    try {
      const Sample isocurvature = solution.at_pivot({Block::kIsocurvature, 0});
      const double hubble = hubble_at_pivot(solution);
      return std::sqrt(2 * solution.end().epsilon * isocurvature.value) /
             (hubble / (2 * std::numbers::pi));
    } catch (const Error& error) {
      if (!is_limit_of_accuracy(error)) {
        throw;
      }
    }
  }
  Budget budget = solution.new_budget();
  return surviving_fluctuation(solution.setup(), trajectory_of(solution), solution.pivot().efolds,
                               budget);
}

Message isocurvature_remains(Solution& solution) {
  const Setup& setup = solution.setup();
  if (setup.fields() == 1 ||
      (setup.reheating && setup.reheating->kind == Reheating::Kind::kDecays)) {
    return std::nullopt;
  }
  const double amplitude = surviving_amplitude(solution);
  if (!(amplitude >= kSurvivingAmplitude)) {
    return std::nullopt;
  }
  return "isocurvature has not decayed when inflation ends (the fields' fluctuations across the "
         "trajectory are " +
         to_text(amplitude, 2) +
         " times their size at horizon exit), so P_R may still change; give reheating.decay to "
         "follow it into the radiation era";
}

// The largest relative change in P_R within four e-folds of the pivot, or the change in n_s.
double spectral_change(Solution& solution, Solution& other) {
  std::vector<double> ln_k;
  for (int step = -8; step <= 8; ++step) {
    ln_k.push_back(std::log(solution.setup().pivot.k) + step * kSurveySpacing);
  }
  const auto power = [&](Solution& of) {
    Budget budget = of.new_budget();
    return of.spectra(Block::kCurvature)
        .probe(Block::kCurvature, ln_k, of.setup().precision.tolerance, budget);
  };
  const auto ours = power(solution);
  const auto theirs = power(other);
  double change = 0;
  for (std::size_t i = 0; i < ln_k.size(); ++i) {
    if (ours[i] && theirs[i]) {
      change = std::max(change, std::abs(theirs[i]->front().value / ours[i]->front().value - 1));
    }
  }
  const Spectrum curvature{Block::kCurvature, 0};
  return change > error_budget::kOtherResults * solution.setup().precision.tolerance
             ? change
             : std::max(change, std::abs(other.tilt(curvature) - solution.tilt(curvature)));
}

// Solves the model again, with as much noise again in its tables.
Message noisy_table(Solution& solution) {
  std::optional<Setup> noisier = with_table_noise(solution.setup());
  if (!noisier) {
    return std::nullopt;
  }
  std::string effect = "decides whether the model can be solved";
  try {
    Solution other(std::move(*noisier), solution.execution());
    const double change = spectral_change(solution, other);
    if (change <= error_budget::kOtherResults * solution.setup().precision.tolerance) {
      return std::nullopt;
    }
    effect = "changes ln P_R or n_s by about " + to_text(change, 1);
  } catch (const Error& error) {
    if (error.reason() > Reason::kWorkLimit) {
      throw;
    }
  }
  return "the noise in a table's values " + effect +
         ", since the spline through them is taken as exact; save the table with more digits or "
         "fewer points, or fit a formula to it";
}

struct Check {
  const char* name;
  Message (*find)(Solution&);
};

constexpr std::array kChecks{
    Check{"later_inflation", inflation_resumes},
    Check{"unstable_background", unstable_background},
    Check{"not_perturbative", not_perturbative},
    Check{"super_planckian", super_planckian},
    Check{"isocurvature_remains", isocurvature_remains},
    Check{"noisy_table", noisy_table},
};

}  // namespace

Notices::Notices(Solution& solution) {
  for (const Check& check : kChecks) {
    try {
      if (Message message = check.find(solution)) {
        list.push_back({check.name, std::move(*message)});
      }
    } catch (const Error& error) {
      // A result that cannot be had cannot mislead, and must not hide the other notices.
      if (!is_limit_of_accuracy(error) && error.reason() != Reason::kUndefined) {
        throw;
      }
    }
  }
}

}  // namespace mmc
