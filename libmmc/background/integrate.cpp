#include "libmmc/background/integrate.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "libmmc/background/end_finder.h"
#include "libmmc/background/feature_scan.h"
#include "libmmc/background/implicit_stepper.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

constexpr double kFirstStep = 0.1;
// Hubble friction makes longer explicit steps barely stable.
constexpr double kLongestExplicitStep = 1.25;
constexpr double kLongestImplicitStep = 4;
// Steps close in on a point where the formula is singular, and cross it at this length.
constexpr double kShortestLimitedStep = 1e-9;
// Of the watch's safe move. The choice of each mode's vacuum relies on this margin.
constexpr double kLargestStepRatio = 0.5;
constexpr double kHiddenFeatureRatio = 2.5;  // shortens a step that has passed over a feature
constexpr std::size_t kUsualSteps = 128;
constexpr int kSurveyInterval = 32;
constexpr double kAllowance = 3e9;

class Integration {
 public:
  Integration(const Setup& setup, const Course& course, Accuracy accuracy, Budget& budget)
      : setup_(setup),
        budget_(budget),
        tolerance_(accuracy.tolerance),
        dense_output_(setup, trajectory_),
        dynamics_(dense_output_.dynamics()),
        control_(dynamics_, accuracy),
        end_finder_(setup, dense_output_, course.final_hubble),
        implicit_(setup.precision.integrator == Integrator::kImplicit),
        time_(course.start),
        state_(course.state),
        rate_(state_.size()),
        next_(state_.size()),
        next_rate_(state_.size()),
        error_(state_.size()) {}

  Trajectory run() {
    trajectory_.states.reserve(kUsualSteps * state_.size());
    dynamics_.require_inside_tables(time_, state_);
    dynamics_.require_valid(time_, state_);
    energy_ = dynamics_.rates(state_, rate_);
    dynamics_.record_arguments(state_, arguments_);
    try {
      trajectory_.end = advance_to_end();
    } catch (const Error& error) {
      // What goes wrong after the last end of inflation is no concern of ours.
      const std::optional<double> end = end_finder_.provisional();
      if (!end || error.status() != 3) {
        throw;
      }
      trajectory_.end = *end;
    }
    trajectory_.steps.resize(trajectory_.step_at(trajectory_.end) + 1);
    dynamics_.require_inside_tables(trajectory_.end, dense_output_.state(trajectory_.end));
    for (const double kink : kinks_) {
      trajectory_.last_kink = kink < trajectory_.end ? kink : trajectory_.last_kink;
    }
    return std::move(trajectory_);
  }

 private:
  double advance_to_end() {
    while (true) {
      if (const std::optional<double> end = end_finder_.feed(time_, state_, energy_)) {
        return *end;
      }
      dynamics_.require_inside_tables(time_, state_);
      while (!attempt()) {
        require_room();
      }
    }
  }

  // Tries one step, and sets the length of the next.
  bool attempt() {
    choose_method();
    length_ = (time_ + length_) - time_;
    const double ratio = implicit_ ? try_implicit() : try_explicit();
    double step_ratio = 0;
    if (std::isfinite(ratio)) {
      dynamics_.record_arguments(next_, next_arguments_);
      step_ratio = std::max(dynamics_.step_ratio(arguments_, next_arguments_), first_step_ratio()) /
                   kLargestStepRatio;
    }
    if (ratio <= 1 && step_ratio <= 1 && hides_feature()) {
      step_ratio = kHiddenFeatureRatio;
    }
    const bool accepted = ratio <= 1 && (step_ratio <= 1 || length_ <= 2 * kShortestLimitedStep);
    const double by_error =
        0.9 * (implicit_ ? std::pow(ratio, -1.0 / 12) : 1 / std::sqrt(std::sqrt(std::sqrt(ratio))));
    const double by_features = std::max({0.85 / step_ratio, 0.1, kShortestLimitedStep / length_});
    // The watch sees only the ends of steps, and so needs them to grow slowly.
    const double factor = std::min({std::max(by_error, 0.2), by_features, 2.0});
    if (accepted) {
      accept();
    }
    length_ = std::min(length_ * factor, implicit_ ? kLongestImplicitStep : kLongestExplicitStep);
    return accepted;
  }

  // The first step has no forerunner to warn it of a bump in its middle.
  double first_step_ratio() {
    if (!trajectory_.steps.empty()) {
      return 0;
    }
    State middle = state_;
    for (std::size_t i = 0; i < middle.size(); ++i) {
      middle[i] += 0.4 * (next_[i] - state_[i]);
    }
    FeatureArguments arguments;
    dynamics_.record_arguments(middle, arguments);
    return dynamics_.step_ratio(arguments_, arguments);
  }

  bool hides_feature() {
    if (setup_.potential->locates_features()) {
      return false;
    }
    if (!scan_) {
      scan_.emplace(dynamics_, budget_);
    }
    scan_->sample({state_, rate_}, {next_, next_rate_}, length_);
    // A jump in V changes the kinetic energy, epsilon H^2, by as much.
    const double kinetic = energy_.epsilon * energy_.hubble * energy_.hubble;
    return scan_->potential_is_rough(tolerance_ * kinetic) ||
           scan_->unresolved_phase(energy_.hubble) > setup_.precision.tolerance;
  }

  double try_explicit() {
    const auto n = static_cast<double>(setup_.fields());
    const bool dense = !setup_.potential->hessian_rank();
    budget_.spend(600 + n * (100 + (dense ? 10 * n : 0) + (setup_.metric ? 400 + 40 * n * n : 0)));
    dense_output_.stepper().step(state_, rate_, length_, next_, error_);
    return judge();
  }

  double try_implicit() {
    const auto n = static_cast<double>(setup_.fields());
    budget_.spend(2e4 + 3e3 * n * n * n);
    if (!implicit_stepper_) {
      implicit_stepper_.emplace(dynamics_);
    }
    std::span<const Batch> previous;
    double previous_length = 0;
    if (!trajectory_.steps.empty() && trajectory_.steps.back().polynomial) {
      previous = std::span(trajectory_.polynomials).last(state_.size());
      previous_length = trajectory_.steps.back().length;
    }
    if (!implicit_stepper_->solve(state_, length_, previous, previous_length, tolerance_)) {
      next_ = state_;
      return std::numeric_limits<double>::infinity();
    }
    implicit_stepper_->finish(state_, next_, error_);
    return judge();
  }

  double judge() {
    next_energy_ = dynamics_.rates(next_, next_rate_);
    return control_.ratio(state_, next_, error_, next_energy_, length_);
  }

  void accept() {
    Step step{time_, length_, time_ + std::log(energy_.hubble), std::nullopt};
    if (implicit_ && implicit_stepper_) {
      const std::vector<Batch>& nodes = implicit_stepper_->nodes();
      step.polynomial = trajectory_.polynomials.size();
      trajectory_.polynomials.insert(trajectory_.polynomials.end(), nodes.begin(), nodes.end());
    }
    trajectory_.steps.push_back(step);
    trajectory_.states.insert(trajectory_.states.end(), state_.begin(), state_.end());
    if (length_ < 100 * kShortestLimitedStep && jumps()) {
      kinks_.push_back(time_);
    }
    control_.accept(length_);
    time_ += length_;
    std::swap(state_, next_);
    std::swap(rate_, next_rate_);
    std::swap(arguments_, next_arguments_);
    energy_ = next_energy_;
  }

  // Whether H or the force changed by more than a smooth potential allows in so short a step.
  [[nodiscard]] bool jumps() const {
    const double speed = std::sqrt(2 * energy_.epsilon) * energy_.hubble;
    double change = std::abs(next_energy_.hubble / energy_.hubble - 1);
    for (std::size_t i = setup_.fields(); i < state_.size(); ++i) {
      change = std::max(change, std::abs(next_rate_[i] - rate_[i]) / speed);
    }
    return change > 1e4 * length_;
  }

  // Goes implicit when explicit steps are held back by the stability of a heavy field that is not
  // in fact oscillating, and back when implicit steps have to follow it anyway.
  void choose_method() {
    const bool automatic = setup_.precision.integrator == Integrator::kAuto;
    if (implicit_ && automatic && length_ * mass_ < 8) {
      implicit_ = false;
      length_ = std::min(length_, 2 / mass_);
      until_survey_ = patience_ = std::min(2 * patience_, 1 << 12);
    }
    if (implicit_ || (length_ < 0.25 && --until_survey_ <= 0)) {
      mass_ = control_.survey(state_);
      until_survey_ = kSurveyInterval;
      const bool pays =
          setup_.fields() <= kMaxImplicitFields && mass_ > implicit_break_even(setup_.fields());
      if (automatic && !implicit_ && pays && length_ * mass_ > 2 && length_ * mass_ < 20) {
        implicit_ = true;
        length_ = 100 / mass_;
      }
    }
  }

  void require_room() {
    if (length_ > 1e-14 * (1 + time_)) {
      return;
    }
    // Look a little ahead for the obstacle.
    for (int decade = -14; decade < -3; ++decade) {
      const double ahead = std::pow(10.0, decade);
      for (std::size_t i = 0; i < state_.size(); ++i) {
        next_[i] = state_[i] + ahead * rate_[i];
      }
      dynamics_.require_valid(time_, next_);
    }
    if (energy_.potential < 0) {
      throw Error(Reason::kBadPotential,
                  "V is negative, and the expansion halts at N = " + to_text(time_));
    }
    throw Error(Reason::kTolerance,
                "the background cannot be followed past a singular point at N = " + to_text(time_));
  }

  const Setup& setup_;
  Budget& budget_;
  double tolerance_;
  Trajectory trajectory_;
  DenseOutput dense_output_;
  Dynamics& dynamics_;
  StepControl control_;
  EndFinder end_finder_;
  std::optional<ImplicitStepper> implicit_stepper_;
  std::optional<FeatureScan> scan_;

  bool implicit_;
  double mass_ = 0;
  int until_survey_ = kSurveyInterval / 2;
  int patience_ = kSurveyInterval / 2;

  double time_;
  double length_ = kFirstStep;
  State state_;
  State rate_;
  State next_;
  State next_rate_;
  State error_;
  Energy energy_;
  Energy next_energy_;
  FeatureArguments arguments_;
  FeatureArguments next_arguments_;
  std::vector<double> kinks_;
};

}  // namespace

Trajectory integrate(const Setup& setup, const Course& course, Accuracy accuracy, Budget& budget) {
  const Budget::Task task(budget, "the background", kAllowance * setup.precision.work);
  return Integration(setup, course, accuracy, budget).run();
}

}  // namespace mmc
