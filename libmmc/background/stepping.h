// Builds a trajectory step by step, choosing each step's length and method.
#pragma once

#include <optional>

#include "libmmc/background/explicit_stepper.h"
#include "libmmc/background/feature_scan.h"
#include "libmmc/background/implicit_stepper.h"
#include "libmmc/background/integrate.h"
#include "libmmc/background/method_switch.h"
#include "libmmc/background/rounding_check.h"
#include "libmmc/background/step_control.h"
#include "libmmc/background/wall_finder.h"

namespace mmc {

// Steps close in on a point where a formula is singular, and cross it at this length, in e-folds.
inline constexpr double kShortestLimitedStep = 1e-9;

class Stepping {
 public:
  // A point of the trajectory, in its own terms: see DenseOutput::offset_state.
  struct Point {
    State state;
    State rate;
    Energy energy;
    FeatureArguments arguments;
  };

  Stepping(const Setup& setup, const Course& course, const Accuracy& accuracy, Budget& budget);

  // Takes one step, which stops at a wall if it meets one.
  void advance();

  // Crosses any walls that have been reached. True if the velocity jumped.
  bool cross_walls();

  [[nodiscard]] double time() const { return time_; }
  [[nodiscard]] const Point& now() const { return now_; }
  [[nodiscard]] DenseOutput& dense_output() { return dense_output_; }

  // Gives up the trajectory, without what lies beyond this time.
  Trajectory finish(double end);

 private:
  bool attempt();
  double try_explicit(double length);
  double try_implicit(double length);
  double feature_ratio(bool accurate, double length);
  void record(double length, double error);
  bool fits_walls(bool accurate);
  void accept();
  bool absorbs_break();
  void evaluate(Point& point);
  double propose(double length, double error, double features);
  void split_long_steps();
  void require_room();
  [[nodiscard]] double instant() const;

  const Setup& setup_;
  Budget& budget_;
  double tolerance_;
  bool dense_;
  std::size_t most_steps_;
  Trajectory trajectory_;
  DenseOutput dense_output_;
  Dynamics& dynamics_;
  StepControl control_;
  MethodSwitch method_;
  RoundingCheck rounding_;
  FeatureScan scan_;
  ExplicitStepper explicit_stepper_;
  std::optional<ImplicitStepper> implicit_stepper_;
  std::optional<WallFinder> walls_;

  double time_;
  double length_;      // of the next step, unless a wall is nearer
  double clearance_;   // the e-folds to a wall that a rejected step found
  double last_ideal_;  // the length that the error of the last step asked for
  Point now_;
  Point next_;
  State error_;
  State rough_error_;
  std::vector<double> unlocated_kinks_;
};

}  // namespace mmc
