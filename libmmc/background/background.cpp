#include "libmmc/background/background.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "libmmc/background/rounding_check.h"
#include "libmmc/background/start.h"
#include "libmmc/numerics/block_system.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

// The ratio of the two step tolerances. The global errors differ by about as much.
constexpr double kRefinement = 100;
constexpr double kFirstLoosening = 300;
constexpr double kTightestStep = 3e-15;
// The looser solution may be off by this many tolerances.
constexpr double kAllowedDisagreement = 3;

// How far apart two trajectories are, this long before their ends: in e-folds along the path, and
// relatively in velocity and H.
std::pair<double, double> separation(DenseOutput& first, DenseOutput& second, double before_end) {
  const BackgroundState a = first.background_at(first.trajectory().end - before_end);
  const BackgroundState b = second.background_at(second.trajectory().end - before_end);
  // The origins are subtracted first, so that the offsets keep their digits.
  Vector position(a.phi.size());
  first.equations().add_origin(position);
  second.equations().add_origin(position, -1);
  add_scaled(position, 1, first.offset_state(a.efolds));
  add_scaled(position, -1, second.offset_state(b.efolds));
  Vector velocity = a.velocity;
  add_scaled(velocity, -1, b.velocity);
  // The acceleration stands in for the speed where the fields are at rest.
  const double speed = std::sqrt(2 * a.epsilon + a.inner(a.acceleration, a.acceleration) / 100);
  return {std::abs(a.inner(position, a.velocity)) / (speed * speed),
          std::sqrt(a.inner(velocity, velocity)) / speed + std::abs(a.hubble / b.hubble - 1)};
}

// The e-folds before the end that shape the pivot's neighbours.
double observable_span(const Setup& setup) { return setup.pivot.efolds + 5; }

// The narrowest feature in that span, in e-folds. A shift in time shifts its ringing in ln k.
double sharpness(const Setup& setup, const Trajectory& trajectory, double step_tolerance) {
  const double since = trajectory.end - observable_span(setup);
  // A feature takes five steps at a tolerance of 1e-9, and the method is of eighth order.
  const double steps = 5 * std::pow(1e-9 / step_tolerance, 1.0 / 8);
  double narrowest = 1;
  for (std::size_t i = trajectory.step_at(since); i < trajectory.steps.size(); ++i) {
    narrowest = std::min(narrowest, std::max(steps, 5.0) * trajectory.steps[i].natural);
  }
  return std::max(narrowest, 1e-3);
}

// The relative difference that the two trajectories would make to a spectrum. They are compared at
// equal times before their ends, as the pivot is placed.
double disagreement(const Setup& setup, const Background& background, double narrowest) {
  const Trajectory& tight = background.trajectory;
  const Trajectory& loose = background.looser;
  DenseOutput first(setup, tight);
  DenseOutput second(setup, loose);
  const double span = std::min({tight.end, loose.end, observable_span(setup)});
  const auto [shift, early] = separation(first, second, span);
  const double late = separation(first, second, 0).second;
  return shift / narrowest + early + late +
         std::abs(tight.end - loose.end) / std::max(10.0, tight.end / 10);
}

Accuracy first_accuracy(const Setup& setup, Purpose purpose) {
  const double tolerance = std::min(setup.precision.tolerance, 1e-4);
  const bool adiabatic = purpose == Purpose::kAdiabatic;
  return {std::max(tolerance * (adiabatic ? 1e-3 : 1e-5), kTightestStep),
          adiabatic ? Accuracy::Resolve::kSpeed : Accuracy::Resolve::kEachField};
}

// One pass from the start. If digits are lost, this gives `accuracy` an origin, and tries again.
Trajectory solve_once(const Setup& setup, Accuracy& accuracy, Budget& budget) {
  if (accuracy.origin.empty()) {
    try {
      return integrate(setup, {0, starting_state(setup), std::nullopt}, accuracy, budget);
    } catch (const LostDigits& loss) {
      accuracy.origin = loss.phi();
    }
  }
  // A slow-roll start needs the digits too.
  Setup extended = setup;
  const Vector zero(setup.fields());
  extended.potential = setup.potential->extended(zero);
  extended.metric = setup.metric ? setup.metric->extended(zero) : nullptr;
  return integrate(setup, {0, starting_state(extended), std::nullopt}, accuracy, budget);
}

}  // namespace

void require_efolds(double total, double pivot_efolds) {
  if (total < pivot_efolds) {
    throw Error(Reason::kTooFewEfolds,
                "inflation lasts " + to_text(total, 4) + " e-folds, but the pivot leaves " +
                    to_text(pivot_efolds, 4) + " before the end, so about " +
                    to_text(pivot_efolds + 4, 4) + " are needed to start it in its vacuum");
  }
}

Background solve_background(const Setup& setup, Purpose purpose, Budget& budget) {
  if (setup.precision.integrator == Integrator::kImplicit && setup.fields() > kMaxImplicitFields) {
    throw Error(Reason::kBadInput, "precision.integrator: implicit takes at most " +
                                       std::to_string(kMaxImplicitFields) + " fields; use auto");
  }
  Background background{{}, {}, first_accuracy(setup, purpose)};
  Accuracy& accuracy = background.accuracy;
  background.trajectory = solve_once(setup, accuracy, budget);
  if (!setup.reheating) {
    require_efolds(background.trajectory.end, setup.pivot.efolds);
  }
  // Tighter steps may be shortened by rounding, which is no feature.
  const double narrowest = sharpness(setup, background.trajectory, accuracy.tolerance);
  double error = std::numeric_limits<double>::infinity();
  try {
    Accuracy loose = accuracy;
    loose.tolerance *= kFirstLoosening;
    background.looser = solve_once(setup, loose, budget);
    error = disagreement(setup, background, narrowest);
  } catch (const Error& failure) {
    if (failure.status() != 3) {
      throw;  // A rejection, on the other hand, is only a disagreement.
    }
  }
  const double allowed = kAllowedDisagreement * setup.precision.tolerance;
  for (int round = 0; !(error <= allowed); ++round) {
    if (accuracy.tolerance <= kTightestStep) {
      throw Error(Reason::kTolerance,
                  "the background is too sensitive to rounding: its two best solutions differ by " +
                      to_text(error, 2) + "; loosen precision.tolerance");
    }
    accuracy.tolerance = std::max(accuracy.tolerance / kRefinement, kTightestStep);
    // A field that was too slow to matter may have grown to matter later.
    accuracy.resolve = round > 0 ? Accuracy::Resolve::kEachField : accuracy.resolve;
    background.looser = std::exchange(background.trajectory, solve_once(setup, accuracy, budget));
    error = disagreement(setup, background, narrowest);
    ++background.refinements;
  }
  background.error = error / 10;
  return background;
}

Background refine_background(const Setup& setup, const Background& background, Budget& budget) {
  Accuracy accuracy = background.accuracy;
  // At the limit, other steps at least round differently; the same ones would agree for nothing.
  accuracy.tolerance = accuracy.tolerance > kTightestStep
                           ? std::max(accuracy.tolerance / kRefinement, kTightestStep)
                           : 2 * kTightestStep;
  accuracy.resolve = Accuracy::Resolve::kEachField;
  Trajectory trajectory = solve_once(setup, accuracy, budget);
  return {std::move(trajectory), background.trajectory, accuracy, background.refinements + 1,
          background.error};
}

}  // namespace mmc
