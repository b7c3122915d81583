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
// In e-folds: half the window in which a vacuum is found.
constexpr double kRoomBeforeEvent = 0.3;
// Nearer the horizon than this, a spectrum rings slowly enough for plain polynomials.
constexpr double kLeastCarrierX = 50;
// Steps near a feature are a quarter of their distance from it, so at that x they span 0.8 e-folds.
constexpr double kLongestLoneFeature = 1;
// Shorter steps are closing in on a singular point: an e-fold of them is beyond the work limit.
constexpr double kShortestResonantStep = 1e-6;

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
  const auto add = [&](const Step& step, double resolution, double ln_x, double jump) {
    const double ln_k = step.ln_aH + ln_x;
    sources_.push_back({step.start, step.ln_aH, resolution, ln_k,
                        sources_.empty() ? ln_k : std::max(ln_k, sources_.back().ln_k_so_far),
                        jump});
  };
  auto event = std::ranges::upper_bound(trajectory.events, onset->start, {}, &Event::efolds);
  for (auto step = onset; step != trajectory.steps.end(); ++step) {
    for (; event != trajectory.events.end() && event->efolds <= step->start; ++event) {
      add(*step, 0, std::log(kDeepestKink), event->jumps ? velocity_change(*event) : 0);
      if (event->jumps) {
        jumps_.push_back(sources_.back());
      }
    }
    add(*step, step->resolution(),
        step->length / 2 + std::log(kAdiabaticPhase / step->resolution()), 0);
  }
}

std::vector<Excitations::Source>::const_iterator Excitations::first_source(double ln_k) const {
  return std::ranges::upper_bound(sources_, ln_k, {}, &Source::ln_k_so_far);
}

double Excitations::quiet_before(double ln_k) const {
  const auto first = first_source(ln_k);
  if (first == sources_.end()) {
    return std::numeric_limits<double>::infinity();
  }
  return first->resolution > 0 ? first->time : std::max(first->time - kRoomBeforeEvent, onset());
}

std::pair<const Excitations::Source*, const Excitations::Source*> Excitations::deep_sources(
    double ln_k, double least_x) const {
  const double ln_aH = ln_k - std::log(least_x);
  const Source* sharpest = nullptr;
  const Source* latest = nullptr;
  for (auto source = first_source(ln_k); source != sources_.end() && source->ln_aH < ln_aH;
       ++source) {
    if (source->ln_k > ln_k) {
      latest = &*source;
      sharpest =
          sharpest == nullptr || latest->resolution < sharpest->resolution ? latest : sharpest;
    }
  }
  return {sharpest, latest};
}

std::optional<double> Excitations::lone_feature(double ln_k) const {
  const auto [sharpest, latest] = deep_sources(ln_k, kLeastCarrierX);
  const bool lone =
      latest != nullptr && latest->time <= first_source(ln_k)->time + kLongestLoneFeature;
  return lone ? std::optional(sharpest->time) : std::nullopt;
}

double Excitations::ringing_rate(double ln_k) const {
  const Source* sharpest = deep_sources(ln_k, kAdiabaticPhase).first;
  return sharpest != nullptr ? 2 * std::exp(ln_k - sharpest->ln_aH) : 0;
}

// Steps of length h follow an oscillation that resonates at x between 0.1 / h and 2 / h. One that
// lasts dN leaves a peak whose squared width is dN^2 + 1 / (2 x dN)^2, which is at least 1 / x.
double Excitations::narrowest_peak(double ln_low, double ln_high) const {
  double shortest = std::numeric_limits<double>::infinity();
  const double ln_highest = ln_high + std::log(kAdiabaticPhase / 0.1);
  for (auto source = first_source(ln_low); source != sources_.end() && source->ln_aH < ln_high;
       ++source) {
    if (source->ln_k > ln_low && source->ln_k < ln_highest &&
        source->resolution > kShortestResonantStep) {
      shortest = std::min(shortest, source->resolution);
    }
  }
  return std::sqrt(shortest);
}

double Excitations::phase_gain(double ln_k, double since, double least_change) const {
  double gain = 0;
  for (const Source& source : jumps_) {
    if (source.time > since && source.jump > least_change) {
      gain = std::max(gain, source.jump * std::exp(ln_k - source.ln_aH));
    }
  }
  return gain;
}

}  // namespace mmc
