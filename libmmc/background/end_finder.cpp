#include "libmmc/background/end_finder.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "libmmc/background/potential_well.h"
#include "libmmc/support/error.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

// An oscillating field has epsilon < 1 at every turning point. After a time without inflation, only
// a stretch of this many e-folds counts.
constexpr double kShortestInflation = 1;
// How long to wait for inflation to start: kination lowers the density by e^-360 in this time.
constexpr double kLongestWait = 60;
constexpr int kMostRisesBeforeInflation = 2000;
constexpr double kCheckpointInterval = 10;
constexpr double kSmallestPotential = 1e-250;

}  // namespace

std::optional<RiseDetector::Bracket> RiseDetector::feed(double time, double value) {
  const std::optional<Sample> first = std::exchange(older_, newer_);
  const std::optional<Sample> middle = std::exchange(newer_, Sample{time, value});
  if (!middle || middle->value >= 0) {
    return std::nullopt;
  }
  if (value >= 0) {
    return Bracket{middle->time, time};
  }
  if (!first || first->value >= middle->value || value > middle->value) {
    return std::nullopt;
  }
  // A peak lies between the outer samples. It stays below the secants through the middle one.
  const double left = middle->time - first->time;
  const double right = time - middle->time;
  const double reach = std::max((middle->value - first->value) * right / left,
                                (middle->value - value) * left / right);
  if (middle->value + 2 * reach < 0) {
    return std::nullopt;
  }
  const double peak = find_peak(curve_, first->time, time);
  return curve_(peak) >= 0 ? std::optional(Bracket{first->time, peak}) : std::nullopt;
}

double RiseDetector::root(Bracket bracket) const {
  return find_root(curve_, bracket.first, bracket.second);
}

EndFinder::EndFinder(const Setup& setup, Stepping& stepping, std::optional<double> final_hubble)
    : setup_(setup),
      stepping_(stepping),
      dense_output_(stepping.dense_output()),
      final_hubble_(final_hubble),
      when_(setup.end.condition && !final_hubble ? setup.end.condition() : Function()),
      epsilon_([this](double efolds) { return dense_output_.energy(efolds).epsilon - 1; }),
      condition_([this](double efolds) {
        const Energy energy = dense_output_.energy(efolds);
        return condition(efolds, dense_output_.offset_state(efolds), energy);
      }) {}

double EndFinder::find() {
  const auto look = [&] {
    return feed(stepping_.time(), stepping_.now().state, stepping_.now().energy);
  };
  try {
    while (true) {
      std::optional<double> end = look();
      if (!end && stepping_.cross_walls()) end = look();
      if (end) return *end;
      stepping_.advance();
    }
  } catch (const Error& error) {
    // What goes wrong after the last end of inflation is no concern of ours.
    const std::optional<double> end = provisional();
    if (!end || error.status() != 3) throw;
    return *end;
  }
}

double EndFinder::condition(double efolds, const State& state, const Energy& energy) {
  if (final_hubble_) {
    return 1 - energy.hubble / *final_hubble_;
  }
  const std::size_t n = setup_.fields();
  variables_.assign(state.begin(), state.end());
  dense_output_.equations().add_origin(variables_);
  for (std::size_t i = n; i < 2 * n; ++i) {
    variables_[i] /= energy.hubble;
  }
  variables_.push_back(energy.epsilon);
  variables_.push_back(efolds);
  const double value = when_(variables_);
  if (std::isnan(value)) {
    throw Error(Reason::kBadPotential, "end.when is not a number at N = " + to_text(efolds));
  }
  return std::clamp(value, -1e100, 1e100);
}

void EndFinder::begin(double efolds, const State& state, const Energy& energy) {
  begun_ = true;
  checkpoint_time_ = efolds;
  checkpoint_epsilon_ = energy.epsilon;
  checkpoint_ = state;
  stretch_start_ = -std::numeric_limits<double>::infinity();
  if (when_ && energy.epsilon < 1 && condition(efolds, state, energy) > 0) {
    throw Error(Reason::kNoInflation, "inflation never starts: end.when holds at the start");
  }
}

std::optional<double> EndFinder::feed(double efolds, const State& state, const Energy& energy) {
  const bool first = !begun_;
  if (first) {
    begin(efolds, state, energy);
  }
  track_inflation(efolds, energy);
  if (when_ || final_hubble_) {
    // A start exactly on the boundary counts as before it.
    const double value = condition(efolds, state, energy);
    const auto rise = condition_.feed(efolds, first && value == 0 ? -1e-300 : value);
    if (rise && (last_inflating_ || final_hubble_)) {
      return condition_.root(*rise);
    }
    if (!first && last_inflating_ && ends_at_edge()) {
      return efolds;
    }
  } else if (end_ && (!setup_.end.last || is_over(efolds, state, energy))) {
    return end_;
  }
  if (energy.epsilon >= 1) {
    require_hope(efolds);
  } else if (last_inflating_ == efolds) {
    require_freedom(state, energy);
  }
  require_progress(efolds, state, energy);
  return std::nullopt;
}

// Whether the condition is about to hold where the equations stop having a meaning, as at a
// critical point. No step can cross such an edge, but they close in on it.
bool EndFinder::ends_at_edge() {
  constexpr double kNear = 4 * kShortestLimitedStep;
  if (dense_output_.trajectory().steps.back().length > kNear) return false;
  const Stepping::Point& now = stepping_.now();
  State ahead = now.state;
  add_scaled(ahead, kNear, now.rate);
  State rate(ahead.size());
  const double hubble = dense_output_.equations().rates(ahead, rate).hubble;
  return !std::isfinite(hubble + dot(rate, rate)) &&
         condition(stepping_.time() + kNear, ahead, now.energy) >= 0;
}

// With `end.last`: whether inflation can no longer resume within end.max_pause.
bool EndFinder::is_over(double efolds, const State& state, const Energy& energy) {
  const std::optional<double> end = provisional();
  const bool turned = std::exchange(heading_, state.back()) * state.back() < 0;
  if (!end) return false;
  const double left = *end + setup_.end.max_pause - efolds;
  return (left < 0 && energy.epsilon >= 1) ||
         (turned && setup_.fields() == 1 && swings_without_inflating(dense_output_, efolds, left));
}

// With `end.last`: the latest end so far, unless inflation has since resumed.
std::optional<double> EndFinder::provisional() const {
  const bool by_epsilon = !when_ && !final_hubble_;
  return by_epsilon && end_ && last_inflating_ <= end_ ? end_ : std::nullopt;
}

void EndFinder::track_inflation(double efolds, const Energy& energy) {
  const std::optional<double> first_end = end_;
  const double start = stretch_start_;
  if (const auto rise = epsilon_.feed(efolds, energy.epsilon - 1)) {
    ++rises_;
    if (rise->first - stretch_start_ >= kShortestInflation || last_inflating_ >= rise->first) {
      last_inflating_ = end_ = epsilon_.root(*rise);
    }
    stretch_start_ = rise->second;
  }
  if (energy.epsilon >= 1) {
    stretch_start_ = efolds;
  } else if (efolds - stretch_start_ >= kShortestInflation) {
    last_inflating_ = efolds;
  }
  if (!resumption_ && first_end && last_inflating_ > first_end) {
    const Trajectory& trajectory = dense_output_.trajectory();
    const Step& step = trajectory.steps[trajectory.step_at(start)];
    resumption_ = epsilon_.root({start, step.start + step.length});
  }
}

void EndFinder::require_hope(double efolds) const {
  if (!last_inflating_) {
    if (efolds > kLongestWait || rises_ > kMostRisesBeforeInflation) {
      throw Error(
          Reason::kNoInflation,
          "inflation never starts: epsilon does not stay below 1 for an e-fold in the first " +
              to_text(efolds, 3));
    }
  } else if (when_ && efolds - *last_inflating_ > setup_.end.max_pause) {
    throw Error(Reason::kNeverEnds,
                "end.when never holds: epsilon rose through 1 at N = " + to_text(*last_inflating_) +
                    ", and inflation did not resume within end.max_pause");
  }
}

// Looks for a false vacuum when the fields have slowed a lot, or have taken many steps.
void EndFinder::require_freedom(const State& state, const Energy& energy) {
  constexpr std::size_t kMostFields = 16;  // the look costs n^4
  peak_epsilon_ = std::max(peak_epsilon_, energy.epsilon);
  ++steps_;
  const bool due =
      (std::has_single_bit(steps_) && steps_ >= 256) || energy.epsilon < 1e-3 * peak_epsilon_;
  if (!due || when_ || final_hubble_ || setup_.fields() > kMostFields ||
      !setup_.potential->locates_features())
    return;
  // An oscillation passes through rest twice a period, so the looks are spaced ever wider.
  peak_epsilon_ = 0;
  if (steps_ < next_look_) return;
  next_look_ = steps_ + steps_ / 8;
  if (const auto floor = false_vacuum(dense_output_.equations(), state, energy)) {
    never_ends("inflation never ends: by N = " + to_text(stepping_.time()) +
               " the fields are caught, and will be at rest at V = " + to_text(*floor));
  }
}

void EndFinder::never_ends(const std::string& why) const {
  throw Error(Reason::kNeverEnds, why + (when_ ? "; end.when has not held by then"
                                               : "; if something else ends it, such as a "
                                                 "waterfall, say where with end: {when: ...}"));
}

void EndFinder::require_progress(double efolds, const State& state, const Energy& energy) {
  if (efolds > setup_.precision.max_efolds) {
    never_ends("inflation does not end within precision.max_efolds = " +
               to_text(setup_.precision.max_efolds) + " e-folds");
  }
  if (efolds - checkpoint_time_ < kCheckpointInterval) {
    return;
  }
  if (energy.epsilon < 1 && energy.potential < kSmallestPotential) {
    never_ends("inflation never ends: V has fallen to " + to_text(energy.potential, 2) +
               " by N = " + to_text(efolds));
  }
  // At rest means moving by no more than rounding does, in an offset and then in its origin.
  const std::span<const double> origin = dense_output_.equations().origin();
  bool resting = energy.epsilon <= checkpoint_epsilon_;
  for (std::size_t i = 0; resting && i < setup_.fields(); ++i) {
    resting =
        std::abs(state[i] - checkpoint_[i]) <=
        1e-14 * std::abs(state[i]) + (origin.empty() ? 0 : 1e-24 * std::abs(origin[i])) + 1e-40;
  }
  if (resting) {
    never_ends("inflation never ends: by N = " + to_text(efolds) +
               " the fields are at rest at V = " + to_text(energy.potential));
  }
  checkpoint_time_ = efolds;
  checkpoint_epsilon_ = energy.epsilon;
  checkpoint_ = state;
}

}  // namespace mmc
