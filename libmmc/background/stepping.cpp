#include "libmmc/background/stepping.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "libmmc/support/text.h"

namespace mmc {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

// The textbook's controller: safety factor, and the least and greatest change of length. The step
// limiter sees only the ends of steps, and so needs them to grow slowly.
constexpr double kSafety = 0.9;
constexpr double kMinFactor = 0.2;
constexpr double kMaxFactor = 2;

constexpr double kFirstStep = 0.1;
// Of the step limiter's safe move. The choice of each mode's vacuum relies on this margin.
constexpr double kLargestStepRatio = 0.5;
constexpr double kHiddenFeatureRatio = 2.5;  // shortens a step that has passed over a feature
// A step aims this far short of a wall, and is stretched to meet one up to thrice as far beyond.
// The error of a polynomial of degree 15 grows by less than ten in that distance.
constexpr double kShortfall = 0.003;
constexpr std::size_t kUsualSteps = 128;
constexpr double kMostRowBytes = 4e8;

Trajectory empty_trajectory(const Accuracy& accuracy, std::size_t size) {
  Trajectory trajectory;
  trajectory.origin = accuracy.origin;
  trajectory.steps.reserve(kUsualSteps);
  trajectory.rows.reserve(kUsualSteps * size *
                          (accuracy.dense ? 1 + ExplicitStepper::kDenseRows : 1));
  return trajectory;
}

}  // namespace

Stepping::Stepping(const Setup& setup, const Course& course, const Accuracy& accuracy,
                   Budget& budget)
    : setup_(setup),
      budget_(budget),
      tolerance_(accuracy.tolerance),
      dense_(accuracy.dense),
      most_steps_(course.most_steps),
      trajectory_(empty_trajectory(accuracy, course.state.size())),
      dense_output_(setup, trajectory_),
      dynamics_(dense_output_.equations()),
      control_(dynamics_, accuracy),
      method_(setup, control_, course.start),
      rounding_(setup, accuracy, control_),
      scan_(dynamics_, setup.precision.tolerance, accuracy.tolerance, budget),
      explicit_stepper_(dynamics_),
      time_(course.start),
      length_(kFirstStep),
      clearance_(kInfinity),
      last_ideal_(kInfinity),
      now_{course.state, course.state, {}, {}},
      next_(now_),
      error_(course.state),
      rough_error_(course.state) {
  dynamics_.add_origin(now_.state, -1);
  dynamics_.require_inside_tables(time_, now_.state);
  dynamics_.require_valid(time_, now_.state);
  if (std::unique_ptr<Walls> walls = dynamics_.walls()) {
    walls_.emplace(std::move(walls), dense_output_, setup.precision.tolerance, budget)
        .begin(now_.state);
  }
  evaluate(now_);
}

void Stepping::evaluate(Point& point) {
  point.energy = dynamics_.rates(point.state, point.rate);
  dynamics_.record_arguments(point.state, point.arguments);
}

void Stepping::advance() {
  dynamics_.require_inside_tables(time_, now_.state);
  if (trajectory_.steps.size() > most_steps_) {
    throw Error(Reason::kTolerance, "tighter steps of the background only chase rounding by N = " +
                                        to_text(time_) + "; loosen precision.tolerance");
  }
  while (!attempt()) {
    ++trajectory_.statistics.rejected_steps;
    require_room();
  }
}

// Tries one step, and sets the length of the next.
bool Stepping::attempt() {
  rounding_.inspect(time_, now_.state, now_.energy, length_);
  double length = length_ = method_.choose(time_, now_.state, length_);
  if (walls_) {
    const double ahead = std::min(clearance_, walls_->clearance(now_.state, now_.rate, length_));
    length = std::min(length, std::max((1 - kShortfall) * ahead, instant() / 4));
  }
  const bool shortened = length < length_;
  length = (time_ + length) - time_;
  const double error = method_.implicit() ? try_implicit(length) : try_explicit(length);
  const double features = std::isfinite(error) ? feature_ratio(error <= 1, length) : 0;
  const bool accurate = error <= 1 && (features <= 1 || length <= 2 * kShortestLimitedStep);
  if (accurate || (walls_ && std::isfinite(error))) {
    const std::size_t rows = trajectory_.rows.size();
    record(length, error);
    const bool fits = !walls_ || fits_walls(accurate);
    if (!fits || !accurate) {
      trajectory_.steps.pop_back();
      trajectory_.rows.resize(rows);
    }
    if (!fits) return false;
  }
  const double proposal = propose(length, error, features);
  if (accurate) accept();
  // A step that a wall cut very short says little about the next.
  if (!accurate || !shortened || proposal < kMaxFactor * length) length_ = proposal;
  return accurate;
}

// The length of the next attempt, equation (B9).
double Stepping::propose(double length, double error, double features) {
  const double ideal = length * kSafety *
                       (method_.implicit() ? std::pow(error, -1.0 / 12)
                                           : 1 / std::sqrt(std::sqrt(std::sqrt(error))));
  double by_error = ideal;
  if (error <= 1 && !method_.implicit()) {
    // Gustafsson's prediction follows a fall, and a sudden rise may be a chance zero of the
    // estimate.
    const double last = std::exchange(last_ideal_, ideal);
    by_error = ideal < last ? ideal * std::max(std::sqrt(ideal / last), kSafety * kSafety)
                            : std::min(ideal, std::max(last / kSafety, length));
  }
  const double by_features =
      length * std::clamp(std::max(kSafety / features, kShortestLimitedStep / length),
                          kMinFactor / 2, kMaxFactor);
  if (features <= 1 && (error > 1 || by_error < std::min(by_features, method_.longest())))
    trajectory_.statistics.tolerance_mattered = true;
  return std::min(std::max(by_error, kMinFactor * length), by_features);
}

// Each returns the step's error over what is allowed.
double Stepping::try_explicit(double length) {
  const auto n = static_cast<double>(setup_.fields());
  const double work = 1000 + n * (150 + (setup_.potential->hessian_rank() ? 0 : 15 * n) +
                                  (setup_.metric ? 1000 : 0));
  budget_.spend(trajectory_.extended() ? 20 * work : work);
  explicit_stepper_.step(now_.state, now_.rate, length, next_.state);
  next_.energy = dynamics_.rates(next_.state, next_.rate);
  control_.allow(now_.state, next_.state, next_.energy, length);
  explicit_stepper_.errors(error_, rough_error_);
  // Hairer's combination, which falls as the eighth power of the length.
  const double third = control_.ratio(rough_error_);
  const double fifth = control_.ratio(error_);
  return fifth > 0 && std::isfinite(fifth)
             ? fifth * fifth / std::sqrt(fifth * fifth + 0.01 * third * third + 1e-300)
             : fifth;
}

double Stepping::try_implicit(double length) {
  const auto n = static_cast<double>(setup_.fields());
  budget_.spend((trajectory_.extended() ? 4e5 : 2e4) + 3e3 * n * n * n);
  if (!implicit_stepper_) implicit_stepper_.emplace(dynamics_);
  if (!implicit_stepper_->solve(now_.state, length, tolerance_)) return kInfinity;
  implicit_stepper_->finish(now_.state, next_.state, error_);
  next_.energy = dynamics_.rates(next_.state, next_.rate);
  control_.allow(now_.state, next_.state, next_.energy, length);
  return control_.ratio(error_);
}

// The step's length over what the features of V and of the metric allow.
double Stepping::feature_ratio(bool accurate, double length) {
  dynamics_.record_arguments(next_.state, next_.arguments);
  double ratio = dynamics_.step_ratio(now_.arguments, next_.arguments);
  if (trajectory_.steps.empty()) {
    // The first step has no forerunner to warn it of a bump in its middle.
    State middle = scaled(0.6, now_.state);
    add_scaled(middle, 0.4, next_.state);
    FeatureArguments arguments;
    dynamics_.record_arguments(middle, arguments);
    ratio = std::max(ratio, dynamics_.step_ratio(now_.arguments, arguments));
  }
  ratio /= kLargestStepRatio;
  const bool hidden = accurate && ratio <= 1 && !setup_.potential->locates_features() &&
                      scan_.hides_feature({now_.state, now_.rate, now_.energy},
                                          {next_.state, next_.rate, next_.energy}, length);
  return hidden ? kHiddenFeatureRatio : ratio;
}

void Stepping::record(double length, double error) {
  std::vector<double>& rows = trajectory_.rows;
  if (static_cast<double>(rows.size() * sizeof(double)) > kMostRowBytes * setup_.precision.work) {
    throw Error(Reason::kWorkLimit,
                "the background needs more memory than allowed; precision.work raises the limit");
  }
  trajectory_.steps.push_back({time_, length, time_ + std::log(now_.energy.hubble),
                               method_.implicit(), rows.size(), time_, length, length_,
                               2 * tolerance_ * error, dense_ || walls_});
  rows.insert(rows.end(), now_.state.begin(), now_.state.end());
  if (method_.implicit() && implicit_stepper_) {
    implicit_stepper_->append_dense(now_.state, rows);
  } else if (trajectory_.steps.back().dense) {
    explicit_stepper_.append_dense(now_.state, next_.rate, rows);
  }
}

// False if the recorded step crosses a wall. Stretches it to meet one that is just beyond.
bool Stepping::fits_walls(bool accurate) {
  Step& step = trajectory_.steps.back();
  const double reach = (1 + 3 * kShortfall) * step.length;
  const auto crossing =
      walls_->first_crossing(time_, time_ + reach, accurate ? instant() : 1e-3 * reach);
  if (!crossing || step.length <= instant()) return true;
  if (*crossing < time_ + step.length) {
    clearance_ = std::max(*crossing - time_, step.length / 1e3);
    return false;
  }
  if (accurate) {
    step.length = *crossing - time_;
    next_.state = dense_output_.offset_state(*crossing);
    evaluate(next_);
  }
  return true;
}

void Stepping::accept() {
  const double length = trajectory_.steps.back().length;
  clearance_ = kInfinity;
  if (length > 100 * kShortestLimitedStep || !absorbs_break()) {
    ++(method_.implicit() ? trajectory_.statistics.implicit_steps
                          : trajectory_.statistics.explicit_steps);
    time_ += length;
  }
  if (implicit_stepper_)
    method_.implicit() ? implicit_stepper_->accept(length) : implicit_stepper_->forget();
  control_.accept(length);
  std::swap(now_, next_);
}

// Looks in a very short step for a kink that no wall announced, as in a callback or sqrt(x^2). With
// one field its normal is known, and the step becomes an event.
bool Stepping::absorbs_break() {
  using Break = FeatureScan::Break;
  const Break found = scan_.break_within({now_.state, now_.rate, now_.energy},
                                         {next_.state, next_.rate, next_.energy});
  if (found == Break::kNone) return false;
  if (found == Break::kJump || setup_.fields() > 1 || setup_.metric ||
      trajectory_.steps.size() == 1) {
    unlocated_kinks_.push_back(time_);
    return false;
  }
  trajectory_.events.push_back({time_, now_.state, next_.state, {1}, false, {}});
  trajectory_.rows.resize(trajectory_.steps.back().rows);
  trajectory_.steps.pop_back();
  return true;
}

// A time too short to matter, but long enough to add to N.
double Stepping::instant() const {
  return 1e-11 * std::min(length_, 1.0) + 16 * std::numeric_limits<double>::epsilon() * time_;
}

bool Stepping::cross_walls() {
  bool jumped = false;
  while (walls_) {
    std::optional<Event> event = walls_->cross(time_, now_.state, now_.rate, instant());
    if (!event) break;
    dynamics_.require_valid(time_, event->after);
    now_.state = event->after;
    evaluate(now_);
    if (implicit_stepper_) implicit_stepper_->forget();
    jumped = jumped || event->jumps;
    trajectory_.events.push_back(std::move(*event));
  }
  return jumped;
}

void Stepping::require_room() {
  if (length_ > 1e-14 * (1 + time_)) return;
  // Look a little ahead for the obstacle.
  for (int decade = -14; decade < -3; ++decade) {
    next_.state = now_.state;
    add_scaled(next_.state, std::pow(10.0, decade), now_.rate);
    dynamics_.require_valid(time_, next_.state);
  }
  if (now_.energy.potential < 0) {
    throw Error(Reason::kBadPotential,
                "V is negative, and the expansion halts at N = " + to_text(time_));
  }
  throw Error(Reason::kTolerance,
              "the background cannot be followed past a singular point at N = " + to_text(time_));
}

// Those who read the steps take them as a time scale on which aH changes little.
void Stepping::split_long_steps() {
  std::vector<Step> pieces;
  for (Step step : trajectory_.steps) {
    const double stop = step.start + step.length;
    const auto count =
        static_cast<std::size_t>(std::max(1.0, std::ceil(step.length / kLongestStoredStep - 1e-9)));
    step.natural = std::min(step.natural, kLongestStoredStep);
    step.length /= static_cast<double>(count);
    pieces.push_back(step);
    for (std::size_t left = count; left-- > 1;) {
      step.start = stop - static_cast<double>(left) * step.length;
      step.ln_aH = dense_output_.ln_aH(step.start);
      pieces.push_back(step);
    }
  }
  trajectory_.steps = std::move(pieces);
}

Trajectory Stepping::finish(double end) {
  trajectory_.end = end;
  if (trajectory_.statistics.implicit_steps > 0) split_long_steps();
  while (trajectory_.steps.size() > 1 && trajectory_.steps.back().start >= end - instant())
    trajectory_.steps.pop_back();
  const double last = trajectory_.steps.back().start;
  std::erase_if(trajectory_.events, [last](const Event& event) { return event.efolds > last; });
  dynamics_.require_inside_tables(end, dense_output_.offset_state(end));
  for (const double kink : unlocated_kinks_) {
    if (kink < end) trajectory_.last_kink = kink;
  }
  return std::move(trajectory_);
}

}  // namespace mmc
