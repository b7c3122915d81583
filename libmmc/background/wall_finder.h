// Finds where a trajectory meets the walls of abs, sign, min and max, and takes it across. No step
// straddles a wall, so every step is smooth, and formulas need no memory of their branch.
#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "libmmc/background/trajectory.h"
#include "libmmc/support/budget.h"

namespace mmc {

// Works in the trajectory's own terms: see DenseOutput::offset_state.
class WallFinder {
 public:
  WallFinder(std::unique_ptr<Walls> walls, DenseOutput& dense_output, double tolerance,
             Budget& budget);

  // Notes the side of each wall, and moves a start that is on a kink to the side that it leaves by.
  void begin(State& state);

  // The e-folds in which a straight path would reach a wall; infinite if more than `length`.
  double clearance(const State& state, const State& rate, double length);

  // The last time before the dense output first crosses a wall, to within `instant`.
  std::optional<double> first_crossing(double from, double to, double instant, int dips = 6);

  // The crossing of a wall that is less than `instant` e-folds ahead, if there is one.
  std::optional<Event> cross(double efolds, const State& state, const State& rate, double instant);

 private:
  // Two points close by, on either side of a wall.
  struct Straddle {
    State behind;
    State ahead;
  };

  const std::vector<Batch>& sides(std::span<const Batch> phi);
  Vector sides_at(const State& state);
  Vector normal(std::size_t wall, const State& state);
  std::optional<Straddle> straddle(std::size_t wall, double side, const State& state,
                                   const Vector& direction, double least);
  Event isolate(std::size_t wall, double efolds, const State& state, double least);
  double push(const State& state, const Vector& normal);
  void leave(std::size_t wall, State& state);
  void require_escape(const Event& event);

  std::unique_ptr<Walls> walls_;
  DenseOutput& dense_output_;
  Dynamics& dynamics_;
  double tolerance_;
  Budget& budget_;
  Vector signs_;  // of s on the trajectory's side of each wall; 0 while it has never left the wall
  std::vector<Batch> points_;
  PotentialBatch shape_;
  int bounces_ = 0;
};

}  // namespace mmc
