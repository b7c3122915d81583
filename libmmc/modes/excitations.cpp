#include "libmmc/modes/excitations.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace mmc {
namespace {

// The background's steps resolve its features, so a step of length h holds none that can excite a
// mode with x h above this. For a tanh step, whose h is at most its width, e^(-5 pi) = 2e-7 is
// left.
constexpr double kAdiabaticPhase = 5;
// A kink excites every mode, by a multiple of 1 / x. At this x that is rounding.
constexpr double kDeepestKink = 1e16;
// E-folds before an event: half the window in which a vacuum is found.
constexpr double kRoomBeforeEvent = 0.3;

double velocity_change(const Event& event) {
  const std::size_t n = event.normal.size();
  const std::span<const double> before = std::span(event.before).last(n);
  const std::span<const double> after = std::span(event.after).last(n);
  Vector change(after.begin(), after.end());
  add_scaled(change, -1, before);
  return largest_magnitude(change) / std::max(largest_magnitude(before), largest_magnitude(after));
}

}  // namespace

Excitations::Excitations(const Trajectory& trajectory) {
  const auto onset = std::ranges::min_element(trajectory.steps, {}, &Step::ln_aH);
  ln_aH_onset_ = onset->ln_aH;
  const auto add = [&](double time, double ln_k) {
    times_.push_back(times_.empty() ? onset->start : std::max(time, times_.back()));
    ln_largest_k_.push_back(ln_largest_k_.empty() ? ln_k : std::max(ln_k, ln_largest_k_.back()));
  };
  auto event = trajectory.events.begin();
  for (auto step = onset; step != trajectory.steps.end(); ++step) {
    for (; event != trajectory.events.end() && event->efolds <= step->start; ++event) {
      if (event->efolds > onset->start) {
        add(event->efolds - kRoomBeforeEvent, step->ln_aH + std::log(kDeepestKink));
      }
      if (event->jumps) {
        jumps_.push_back({event->efolds, trajectory.steps[trajectory.step_at(event->efolds)].ln_aH,
                          velocity_change(*event)});
      }
    }
    add(step->start,
        step->ln_aH + step->length / 2 + std::log(kAdiabaticPhase / step->resolution()));
  }
}

double Excitations::quiet_before(double ln_k) const {
  const auto first = std::ranges::upper_bound(ln_largest_k_, ln_k);
  return first == ln_largest_k_.end()
             ? std::numeric_limits<double>::infinity()
             : times_[static_cast<std::size_t>(first - ln_largest_k_.begin())];
}

double Excitations::phase_gain(double ln_k, double since, double least_change) const {
  double gain = 0;
  for (const Jump& jump : jumps_) {
    if (jump.time > since && jump.change > least_change) {
      gain = std::max(gain, jump.change * std::exp(ln_k - jump.ln_aH));
    }
  }
  return gain;
}

}  // namespace mmc
