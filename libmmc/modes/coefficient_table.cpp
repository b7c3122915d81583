#include "libmmc/modes/coefficient_table.h"

#include <algorithm>
#include <atomic>
#include <cmath>

#include "libmmc/modes/amplification.h"
#include "libmmc/modes/kinetic_past.h"
#include "libmmc/numerics/batch_math.h"
#include "libmmc/support/error_budget.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

constexpr double kLongestSegment = 2.6;  // e-folds; x then still fits a polynomial
// No node gap is then much wider than a background step, so no feature falls between the nodes.
constexpr double kMostStepsPerSegment = 20;
// Below this tolerance, shorter segments would only chase the background's rounding.
constexpr double kTightestFit = 1e-8;
// Above this one, the adiabatic series would magnify the error of the polynomials too much.
constexpr double kLoosestFit = 1e-4;
constexpr double kSafetyFactor = 0.85;  // of the usual step-size controller
constexpr double kMostGrowth = 2.5;
constexpr double kMostBytes = 1.5e9;

}  // namespace

CoefficientTable::CoefficientTable(const Setup& setup, const Trajectory& trajectory, double end)
    : setup_(setup),
      trajectory_(trajectory),
      builder_(setup, trajectory),
      end_(builder_.dense_output().background_at(end)),
      coupling_cost_(static_cast<double>(builder_.layout().size())),
      start_(trajectory.start()),
      axes_(LocalFrame(end_).axes()) {}

double CoefficientTable::start(Budget& budget) {
  if (!setup_.initial_state || setup_.initial_state->basis != InitialState::Basis::kKination) {
    return start_;
  }
  const std::lock_guard lock(mutex_);
  if (!past_) {
    const Trajectory& past =
        past_.emplace(setup_, kinetic_past(setup_, trajectory_, budget)).trajectory;
    start_ = past.steps.empty() ? start_ : past.start();
  }
  return start_;
}

const Segment& CoefficientTable::segment(double efolds, bool backwards, Budget& budget) {
  const std::lock_guard lock(mutex_);
  const auto too_late = [&](const Segment& segment) {
    const bool later = backwards ? segment.early >= efolds : segment.early > efolds;
    return later && segment.early > start_;
  };
  while (segments_.empty() || too_late(segments_.back())) {
    extend(budget);
  }
  return *std::ranges::partition_point(segments_, too_late);
}

const Segment& CoefficientTable::before(const Segment& later, Budget& budget) {
  const Segment* earlier = later.earlier.load();
  return earlier != nullptr ? *earlier : segment(later.early, true, budget);
}

LocalFrame CoefficientTable::frame(const BackgroundState& now, Budget& budget) {
  const Segment& found = segment(now.efolds, true, budget);
  const Batch row = interpolation_row(found.position(now.efolds));
  Vector axes(found.axes.size());
  std::ranges::transform(found.axes, axes.begin(), [&](const Batch& b) { return dot(row, b); });
  return {now, std::move(axes)};
}

void CoefficientTable::count(const ModeCounts& more) {
  const std::lock_guard lock(mutex_);
  counts_.add(more);
}

ModeCounts CoefficientTable::counts() {
  const std::lock_guard lock(mutex_);
  return counts_;
}

double CoefficientTable::propose_early(const Trajectory& trajectory, double late) const {
  double length = next_length_;
  double knot = late;
  for (std::size_t i = trajectory.step_at(late) + 1; i-- > 0;) {
    const Step& step = trajectory.steps[i];
    length = std::min(length, std::max(kMostStepsPerSegment * step.resolution(), late - knot));
    if (step.start < late - length) {
      break;
    }
    knot = step.start;
  }
  // The background is smoother within its steps than across them, so end at one where possible.
  const bool snap = late - knot > 0.6 * length || knot == trajectory.start();
  const auto next = std::ranges::lower_bound(trajectory.events, late, {}, &Event::efolds);
  const double limit =
      next == trajectory.events.begin() ? trajectory.start() : std::prev(next)->efolds;
  return std::max(snap ? knot : late - length, limit);
}

std::unique_ptr<const Matching> CoefficientTable::matching_at(const Trajectory& trajectory,
                                                              SegmentBuilder& builder,
                                                              double time) const {
  std::vector<Junction> junctions;
  bool jumps = false;
  for (auto event = std::ranges::lower_bound(trajectory.events, time, {}, &Event::efolds);
       event != trajectory.events.end() && event->efolds == time; ++event) {
    junctions.push_back(builder.dense_output().junction(*event));
    jumps = jumps || event->jumps;
  }
  return junctions.empty() ? nullptr
                           : std::make_unique<Matching>(std::move(junctions), jumps, axes_);
}

void CoefficientTable::extend(Budget& budget) {
  const Budget::Task task(budget, "the mode equation", 1e11);
  const double bytes = static_cast<double>(segments_.size() * sizeof(Batch)) * (8 + coupling_cost_);
  if (bytes > kMostBytes * setup_.precision.work) {
    throw Error(
        Reason::kWorkLimit,
        "the mode equation needs more memory than allowed; precision.work raises the limit");
  }
  Segment segment;
  segment.late = segments_.empty() ? end_.efolds : segments_.back().early;
  const bool before_start = past_ && segment.late <= trajectory_.start();
  const Trajectory& trajectory = before_start ? past_->trajectory : trajectory_;
  SegmentBuilder& builder = before_start ? past_->builder : builder_;
  segment.matching = matching_at(trajectory, builder, segment.late);
  const Vector& late_axes = segment.matching ? segment.matching->earlier_axes() : axes_;
  const double allowed = error_budget::kEachSegment *
                         std::clamp(setup_.precision.tolerance, kTightestFit, kLoosestFit);
  while (true) {
    budget.spend(3000 + 500 * coupling_cost_);
    segment.early = propose_early(trajectory, segment.late);
    if (trajectory_.last_kink >= segment.early && trajectory_.last_kink < segment.late) {
      throw Error(Reason::kTolerance, "the potential or its gradient jumps at N = " +
                                          to_text(trajectory_.last_kink.value_or(0)) +
                                          ", where V'' is infinite; smooth the kink, as with tanh");
    }
    const double length = segment.late - segment.early;
    const double error = builder.build(segment, late_axes);
    const double room = kSafetyFactor * std::pow(allowed / error, 1.0 / kNodes);
    if (error <= allowed) {
      // From the proposal, or segments that end at steps could never grow from one step to two.
      next_length_ = std::min({std::max(length, next_length_) * std::clamp(room, 1.0, 2.0),
                               kMostGrowth * length, kLongestSegment});
      counts_.add({.segments = 1, .coefficient_error = error});
      break;
    }
    if (length < 1e-13 * (1 + segment.late)) {
      throw Error(Reason::kTolerance,
                  "the second derivatives of the potential or the metric are "
                  "singular at N = " +
                      to_text(segment.late));
    }
    next_length_ = length * (room > 0.5 ? std::min(room, 0.8) : 0.5);
  }
  record_motion(builder.velocity(), segments_.empty() ? nullptr : &segments_.back(), segment);
  if (!segments_.empty()) {
    const Segment& later = segments_.back();
    segment.conformal_time = later.phase(segment.ln_aH, filled(later.early))[0];
  }
  segments_.push_back(std::move(segment));
  if (segments_.size() > 1) {
    segments_[segments_.size() - 2].earlier.store(&segments_.back());
  }
  axes_ = builder.early_axes();
}

}  // namespace mmc
