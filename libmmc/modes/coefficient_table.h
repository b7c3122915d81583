// The mode equation's coefficients along a trajectory, built backwards from a final time as far as
// modes need them. What is built does not depend on who asks, or when. Safe to share among threads.
#pragma once

#include <deque>
#include <mutex>
#include <optional>

#include "libmmc/modes/counters.h"
#include "libmmc/modes/segment_builder.h"
#include "libmmc/support/budget.h"

namespace mmc {

class CoefficientTable {
 public:
  // The setup and the trajectory must outlive the table.
  CoefficientTable(const Setup& setup, const Trajectory& trajectory, double end);

  // The segment that a step from this time would run in, backwards or forwards.
  const Segment& segment(double efolds, bool backwards, Budget& budget);

  // The next segment backwards. This takes no lock if it has been built, so threads do not queue.
  const Segment& before(const Segment& later, Budget& budget);

  // The earliest time: the trajectory's start, or for the kination vacuum that of its kinetic past.
  double start(Budget& budget);

  // The transported frame at one time.
  LocalFrame frame(const BackgroundState& now, Budget& budget);

  // The work of all that have used this table.
  void count(const ModeCounts& more);
  [[nodiscard]] ModeCounts counts();

  [[nodiscard]] const Setup& setup() const { return setup_; }
  [[nodiscard]] const Trajectory& trajectory() const { return trajectory_; }
  [[nodiscard]] const BackgroundState& end() const { return end_; }
  // A measure of the work of applying E once.
  [[nodiscard]] double coupling_cost() const { return coupling_cost_; }
  [[nodiscard]] std::size_t coupling_rank() const { return builder_.layout().rank; }

 private:
  // A trajectory before the start, and what makes its segments.
  struct Past {
    Past(const Setup& setup, Trajectory steps)
        : trajectory(std::move(steps)), builder(setup, trajectory) {}
    Trajectory trajectory;
    SegmentBuilder builder;
  };

  [[nodiscard]] double propose_early(const Trajectory& trajectory, double late) const;
  [[nodiscard]] std::unique_ptr<const Matching> matching_at(const Trajectory& trajectory,
                                                            SegmentBuilder& builder,
                                                            double time) const;
  void extend(Budget& budget);

  const Setup& setup_;
  const Trajectory& trajectory_;
  SegmentBuilder builder_;
  BackgroundState end_;
  double coupling_cost_;

  std::mutex mutex_;
  std::optional<Past> past_;
  double start_;
  std::deque<Segment> segments_;
  Vector axes_;  // the frame where the next segment begins
  double next_length_ = 0.5;
  ModeCounts counts_;
};

}  // namespace mmc
