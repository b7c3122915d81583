#include "libmmc/background/background.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "libmmc/background/global_error.h"
#include "libmmc/background/later_inflation.h"
#include "libmmc/background/rounding_check.h"
#include "libmmc/background/start.h"
#include "libmmc/numerics/block_system.h"
#include "libmmc/support/error_budget.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

// The ratio of two step tolerances. The global errors differ by about as much.
constexpr double kRefinement = 100;
constexpr double kTightestStep = 3e-15;
// The pass that measures the first one's error has this step tolerance, over the model's tolerance.
constexpr double kLooseStep = 0.3;
constexpr double kLooseIsocurvatureStep = 3e-3;
// Steps any looser than this are too long for their error estimates to hold.
constexpr double kLoosestStep = 3e-5;
// For all the passes together: under a second.
constexpr double kAllowance = 4.5e8;
// A mode finds its vacuum by k / aH = 100.
constexpr double kVacuumEfolds = 4.6;

// A run of inflation takes about a hundred steps, the errors of its dense output are up to ten
// times theirs, and a mode may magnify those tenfold. Isocurvature needs the phases of small
// oscillations, which take many more steps.
Accuracy first_accuracy(const Setup& setup, Purpose purpose) {
  const double tolerance = std::min(setup.precision.tolerance, 1e-3);
  const bool adiabatic = purpose == Purpose::kAdiabatic;
  return {std::max(tolerance * (adiabatic ? 1e-4 : 1e-5), kTightestStep),
          adiabatic ? Accuracy::Resolve::kSpeed : Accuracy::Resolve::kEachField};
}

// The least by which the global error is taken to fall, for this ratio of step tolerances.
double least_gain(double ratio) { return std::max(10.0, ratio / 30); }

// A hundredfold tolerance needs twice the steps, and following each field some more. A pass that
// takes far more than that is chasing rounding.
std::size_t most_refined_steps(const Trajectory& coarser) {
  return 10 * coarser.steps.size() + 20'000;
}

// One pass from the start. If digits are lost, this gives `accuracy` an origin, and tries again.
Trajectory solve_once(const Setup& setup, Accuracy& accuracy, Budget& budget,
                      std::size_t most_steps = SIZE_MAX) {
  if (accuracy.origin.empty()) {
    try {
      return integrate(setup, {0, starting_state(setup), std::nullopt, most_steps}, accuracy,
                       budget);
    } catch (const LostDigits& loss) {
      accuracy.origin = loss.phi();
    }
  }
  // A slow-roll start needs the digits too.
  Setup extended = setup;
  const Vector zero(setup.fields());
  extended.potential = setup.potential->extended(zero);
  extended.metric = setup.metric ? setup.metric->extended(zero) : nullptr;
  return integrate(setup, {0, starting_state(extended), std::nullopt, most_steps}, accuracy,
                   budget);
}

// Rounding differs between two passes, so their comparison shows any harm that it does. Extended
// precision, which is thirty times slower, can wait until rounding is this large or stalls the
// steps.
Trajectory solve_finer(const Setup& setup, Accuracy& accuracy, double rounding,
                       const Trajectory& coarser, Budget& budget) {
  try {
    accuracy.rounding = rounding;
    return solve_once(setup, accuracy, budget, most_refined_steps(coarser));
  } catch (const Error& error) {
    if (error.reason() != Reason::kTolerance || !accuracy.origin.empty() || rounding == 0) throw;
    return solve_finer(setup, accuracy, 0, coarser, budget);
  }
}

std::string shortfall(double total, double pivot_efolds) {
  return "inflation lasts " + to_text(total, 4) + " e-folds, but the pivot leaves " +
         to_text(pivot_efolds, 4) + " before the end: ";
}

// Rejects a run that is too short, and says so if it ended only at a pause.
void require_long_run(const Setup& setup, const Trajectory& trajectory, Budget& budget) {
  if (setup.reheating || trajectory.end >= setup.pivot.efolds) return;
  // Samplers reject many points, so this look may cost no more than a short run does.
  constexpr double kGlance = 1e6;
  if (const auto later = later_inflation(setup, trajectory, budget, kGlance)) {
    throw Error(Reason::kTooFewEfolds,
                shortfall(trajectory.end, setup.pivot.efolds) +
                    "it resumes at N = " + to_text(later->start, 4) + " for " +
                    (later->ends ? "" : "at least ") + to_text(later->efolds, 3) +
                    " more, so to go on through the pause, give end: {last: true}");
  }
  require_efolds(setup, trajectory.end, setup.pivot.efolds);
}

// Solves again more loosely, then more tightly until two passes agree.
void measure_error(const Setup& setup, Background& background, Budget& budget) {
  Accuracy& accuracy = background.accuracy;
  // Tighter steps may be shortened by rounding, which is no feature.
  const Vector widths = feature_widths(setup, background.trajectory, accuracy.tolerance);
  double gain = 1;
  const auto compare = [&](double ratio) {
    gain = least_gain(ratio);
    return disagreement(setup, background.trajectory, background.looser, widths) / gain;
  };
  background.error = std::numeric_limits<double>::infinity();
  try {
    Accuracy loose = accuracy;
    const bool adiabatic = accuracy.resolve == Accuracy::Resolve::kSpeed;
    loose.tolerance =
        std::min(setup.precision.tolerance * (adiabatic ? kLooseStep : kLooseIsocurvatureStep),
                 kLoosestStep);
    loose.dense = setup.end.last;  // which looks back along whole oscillations
    background.looser = solve_once(setup, loose, budget);
    background.error = compare(loose.tolerance / accuracy.tolerance);
  } catch (const Error& failure) {
    if (failure.status() != 3) throw;  // A rejection, on the other hand, is only a disagreement.
  }
  for (; !(background.error <= error_budget::kBackground * setup.precision.tolerance);
       ++background.refinements) {
    if (accuracy.tolerance <= kTightestStep) {
      throw Error(Reason::kTolerance,
                  "the background is too sensitive to rounding: its two best solutions differ by " +
                      to_text(gain * background.error, 2) + "; loosen precision.tolerance");
    }
    accuracy.tolerance = std::max(accuracy.tolerance / kRefinement, kTightestStep);
    // A field that was too slow to matter may have grown to matter later.
    if (background.refinements > 0) accuracy.resolve = Accuracy::Resolve::kEachField;
    // The last pass that there can be has no later one to make up for its rounding.
    const double rounding =
        accuracy.tolerance > kTightestStep ? 1e-3 * setup.precision.tolerance : 0;
    background.looser =
        std::exchange(background.trajectory,
                      solve_finer(setup, accuracy, rounding, background.trajectory, budget));
    background.error = compare(kRefinement);
  }
}

}  // namespace

void require_efolds(const Setup& setup, double total, double pivot_efolds) {
  if (total < pivot_efolds) {
    throw Error(Reason::kTooFewEfolds,
                shortfall(total, pivot_efolds) +
                    start_advice(setup, setup.pivot.k, pivot_efolds + kVacuumEfolds));
  }
}

Background solve_background(const Setup& setup, Purpose purpose, Budget& budget) {
  if (setup.precision.integrator == Integrator::kImplicit && setup.fields() > kMaxImplicitFields) {
    throw Error(Reason::kBadInput, "precision.integrator: implicit takes at most " +
                                       std::to_string(kMaxImplicitFields) + " fields; use auto");
  }
  const Budget::Task task(budget, "the background", kAllowance * setup.precision.work);
  Background background{{}, {}, first_accuracy(setup, purpose)};
  const Trajectory& trajectory = background.trajectory =
      solve_once(setup, background.accuracy, budget);
  require_long_run(setup, trajectory, budget);
  if (purpose == Purpose::kAdiabatic) {
    background.error = error_bound(setup, trajectory);
    if (background.error <= error_budget::kBackground * setup.precision.tolerance)
      return background;
    // If the tolerance shortened no step, a looser pass would be the same one.
    background.error = std::ranges::max(trajectory.steps, {}, &Step::error).error;
    if (!trajectory.statistics.tolerance_mattered) return background;
  }
  measure_error(setup, background, budget);
  return background;
}

Background refine_background(const Setup& setup, const Background& background, Budget& budget) {
  Accuracy accuracy = background.accuracy;
  // At the limit, other steps at least round differently; the same ones would agree for nothing.
  accuracy.tolerance = accuracy.tolerance > kTightestStep
                           ? std::max(accuracy.tolerance / kRefinement, kTightestStep)
                           : 2 * kTightestStep;
  accuracy.resolve = Accuracy::Resolve::kEachField;
  const Budget::Task task(budget, "the background", kAllowance * setup.precision.work);
  Trajectory trajectory =
      solve_finer(setup, accuracy, error_budget::kEachSegment * setup.precision.tolerance,
                  background.trajectory, budget);
  return {std::move(trajectory), background.trajectory, accuracy, background.refinements + 1,
          background.error};
}

}  // namespace mmc
