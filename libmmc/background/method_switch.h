// Chooses between explicit and implicit steps, by which covers an e-fold more cheaply.
#pragma once

#include <cmath>

#include "libmmc/background/step_control.h"

namespace mmc {

class MethodSwitch {
 public:
  MethodSwitch(const Setup& setup, StepControl& control, double start);

  // Takes the length proposed for the next step, and returns the one to try.
  double choose(double efolds, const State& state, double length);

  [[nodiscard]] bool implicit() const { return implicit_; }
  [[nodiscard]] double longest() const { return longest_; }

 private:
  StepControl& control_;
  bool automatic_;
  bool implicit_;
  std::size_t fields_;
  double start_;
  double surveyed_ = HUGE_VAL;  // N at the latest survey, if there has been one
  double mass_ = 0;             // the heaviest, over H
  double last_length_ = 0;
  double longest_ = 0;  // of the next step
  int until_survey_;
  int patience_;
};

}  // namespace mmc
