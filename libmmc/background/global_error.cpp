#include "libmmc/background/global_error.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "libmmc/numerics/batch_math.h"

namespace mmc {
namespace {

constexpr double kUnbounded = std::numeric_limits<double>::infinity();
// A feature of width w rings up to k / aH = 1 / w. Beyond this, the modes check the phase
// themselves.
constexpr double kNarrowestFeature = 1e-3;
constexpr std::size_t kStagesOfSpan = 6;
// Refinement gains seven digits at most, and a shift below this it can usually bring to 1e-10.
constexpr double kLargeShift = 1e-3;

// The e-folds before the end that shape the pivot's neighbours.
double observable_span(const Setup& setup) { return setup.pivot.efolds + 5; }

double stage_start(const Setup& setup, std::size_t stage) {
  return std::ldexp(observable_span(setup), -2 * static_cast<int>(stage));
}

// A feature takes five steps at a tolerance of 1e-9, and the method is of eighth order.
double steps_per_feature(double step_tolerance) {
  return 5 * std::max(1.0, std::pow(1e-9 / step_tolerance, 1.0 / 8));
}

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

// The largest relative difference in velocity and acceleration, at the start of every step.
double difference_in_motion(DenseOutput& first, DenseOutput& second) {
  const double lag = second.trajectory().end - first.trajectory().end;
  double largest = 0;
  for (const Step& step : first.trajectory().steps) {
    const BackgroundState a = first.background_at(step.start);
    const BackgroundState b =
        second.background_at(std::max(step.start + lag, second.trajectory().start()));
    const double size = std::abs(a.velocity[0]) + std::abs(a.acceleration[0]);
    const double change =
        std::abs(a.velocity[0] - b.velocity[0]) + std::abs(a.acceleration[0] - b.acceleration[0]);
    largest = std::max(largest, change / size);
  }
  return largest;
}

// With several fields the bound would be a hundred times the true error, and so of no use.
bool has_simple_bound(const Setup& setup, const Trajectory& trajectory) {
  return setup.fields() == 1 && !setup.metric && !setup.end.condition && !setup.end.last &&
         setup.potential->locates_features() && trajectory.events.empty() &&
         !trajectory.extended() && trajectory.statistics.implicit_steps == 0;
}

}  // namespace

double error_bound(const Setup& setup, const Trajectory& trajectory) {
  if (!has_simple_bound(setup, trajectory)) return kUnbounded;
  DenseOutput dense_output(setup, trajectory);
  std::optional<double> last_curvature;
  double distance = 0;  // in field space, from the true trajectory
  double worst = 0;
  for (std::size_t first = 0; first < trajectory.steps.size(); first += kNodes) {
    const std::span<const Step> steps =
        std::span(trajectory.steps)
            .subspan(first, std::min(kNodes, trajectory.steps.size() - first));
    Batch times = filled(trajectory.end);
    std::ranges::transform(steps, times.begin(),
                           [](const Step& step) { return step.start + step.length / 2; });
    const BackgroundBatch& at = dense_output.background_at_nodes(times);
    const Batch curvature = at.potential.hessian().element(0, 0);
    for (std::size_t j = 0; j < steps.size(); ++j) {
      const double epsilon = at.epsilon[j];
      const double speed = std::sqrt(2 * epsilon);
      const double friction = (3 - epsilon) / 2;
      const double unit = at.inverse_hubble[j] * at.inverse_hubble[j];
      const double mass = curvature[j] * unit;  // V'' / H^2
      const double change = std::abs(curvature[j] - last_curvature.value_or(curvature[j])) * unit /
                            (2.25 + std::abs(mass));
      last_curvature = curvature[j];
      const double growth =
          std::sqrt(friction * friction - std::min(mass, 0.0)) - friction + 2 * epsilon;
      distance =
          distance * std::exp(growth * steps[j].length + change / 2) + steps[j].error * speed;
      if (steps[j].start < trajectory.end - 2 * observable_span(setup)) continue;
      worst = std::max(worst, distance / speed / std::min(1.0, 5 * steps[j].length));
    }
    if (!(distance < 1)) return kUnbounded;
  }
  // The end is ill-conditioned if epsilon passes 1 slowly.
  const BackgroundState end = dense_output.background_at(trajectory.end);
  return worst * std::max(1.0, 1 / std::abs(dot(end.velocity, end.acceleration)));
}

Vector feature_widths(const Setup& setup, const Trajectory& trajectory, double step_tolerance) {
  Vector widths(kStagesOfSpan, 1.0);
  const auto note = [&](double efolds, double width) {
    std::size_t stage = 0;
    while (stage + 1 < kStagesOfSpan && trajectory.end - efolds < stage_start(setup, stage + 1))
      ++stage;
    widths[stage] = std::clamp(width, kNarrowestFeature, widths[stage]);
  };
  const double since = trajectory.end - observable_span(setup);
  const double steps = steps_per_feature(step_tolerance);
  for (const Step& step : std::span(trajectory.steps).subspan(trajectory.step_at(since)))
    note(step.start, steps * step.natural);
  for (const Event& event : trajectory.events) {
    if (event.jumps && event.efolds > since) note(event.efolds, 0);
  }
  return widths;
}

// A shift in time between a feature and the end shifts the feature's ringing in ln k.
double disagreement(const Setup& setup, const Trajectory& tight, const Trajectory& loose,
                    const Vector& feature_widths) {
  DenseOutput first(setup, tight);
  DenseOutput second(setup, loose);
  const auto at = [&](std::size_t stage) {
    return separation(first, second, std::min({tight.end, loose.end, stage_start(setup, stage)}));
  };
  auto [shift, early] = at(0);
  double ringing = shift / feature_widths[0];
  for (std::size_t stage = 1; stage < kStagesOfSpan; ++stage) {
    if (feature_widths[stage - 1] == 1 && feature_widths[stage] == 1) continue;
    shift = at(stage).first;
    ringing = std::max(ringing, shift / std::min(feature_widths[stage - 1], feature_widths[stage]));
  }
  // A field that coasts to a halt on a plateau is many e-folds from where it should be, to no
  // effect.
  if (ringing > kLargeShift && setup.fields() == 1 && tight.events.empty()) {
    ringing = std::min(ringing, difference_in_motion(first, second));
  }
  return ringing + early + separation(first, second, 0).second +
         std::abs(tight.end - loose.end) / std::max(10.0, tight.end / 10);
}

}  // namespace mmc
