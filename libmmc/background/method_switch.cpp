#include "libmmc/background/method_switch.h"

#include <algorithm>

#include "libmmc/numerics/block_system.h"

namespace mmc {
namespace {

// DOP853 is stable up to about 6 radians of a heavy field's phase, and needs under 2 to follow it.
constexpr double kStablePhase = 5;
constexpr double kResolvedPhase = 2;
// Hubble friction gives an eigenvalue of -3, which DOP853 damps well up to this length.
constexpr double kLongestExplicitStep = 1.25;
// Runs longer than any that is observed may take steps of a fraction of their age.
constexpr double kLongRun = 200;
// A survey costs about as much as one step.
constexpr int kSurveyInterval = 32;
// The noise that a survey finds falls with a decaying field, by up to 1e-4 in this many e-folds.
constexpr double kNoiseMemory = 6;

}  // namespace

MethodSwitch::MethodSwitch(const Setup& setup, StepControl& control, double start)
    : control_(control),
      automatic_(setup.precision.integrator == Integrator::kAuto &&
                 setup.fields() <= kMaxImplicitFields),
      implicit_(setup.precision.integrator == Integrator::kImplicit),
      fields_(setup.fields()),
      start_(start),
      until_survey_(kSurveyInterval / 2),
      patience_(kSurveyInterval / 2) {}

// Goes implicit when explicit steps are held back by their stability, whether by friction or by a
// heavy field that is not in fact oscillating, and back when implicit steps stay short anyway.
double MethodSwitch::choose(double efolds, const State& state, double length) {
  const double age = efolds - start_;
  const double longest = age > kLongRun ? age / 4 : kLongestStoredStep;
  const auto stable = [&] { return std::min(kLongestExplicitStep, kStablePhase / mass_); };
  const auto break_even = [&] {
    return kLongestStoredStep * implicit_break_even(fields_) / kStablePhase * stable();
  };
  if (implicit_ && automatic_ &&
      (length < 1.6 * stable() ||
       (break_even() > kLongestStoredStep && length < std::min(last_length_, break_even() / 2)))) {
    implicit_ = false;
    length = std::min(length, kResolvedPhase / mass_);
    until_survey_ = patience_ = std::min(2 * patience_, 1 << 12);
  }
  if (implicit_ || ((length < 0.25 || age > kLongRun) && --until_survey_ <= 0)) {
    mass_ = control_.survey(state);
    surveyed_ = efolds;
    until_survey_ = kSurveyInterval;
    const bool held_back = length >= kLongestExplicitStep ||
                           (length * mass_ > kResolvedPhase && length * mass_ < 4 * kStablePhase);
    if (automatic_ && !implicit_ && held_back && longest > break_even()) {
      implicit_ = true;
      length = 20 * stable();
    }
  } else if (efolds > surveyed_ + kNoiseMemory) {
    control_.survey(state);
    surveyed_ = efolds;
  }
  longest_ = implicit_ ? longest : kLongestExplicitStep;
  return last_length_ = std::min(length, longest_);
}

}  // namespace mmc
