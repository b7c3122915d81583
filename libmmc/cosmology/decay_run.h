// Follows one universe from the end of inflation until all is radiation.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "libmmc/background/dynamics.h"
#include "libmmc/cosmology/decay_stepper.h"

namespace mmc {

struct DecayRun {
  std::vector<DecayStep> steps;
  std::vector<Vector> states;  // at the start of each step, and at the end

  [[nodiscard]] double end() const { return steps.back().start + steps.back().length; }
};

// phi and dphi/dt, without fluids or radiation.
Vector decay_state(const BackgroundState& now);

// Chooses the steps and the transitions. If the fields never all decay, it stops at this density.
DecayRun integrate_decays(DecayStepper& stepper, Vector state, double least_density,
                          Budget& budget);

// Takes the same steps from another state or with other rates, so that the result is smooth in
// both.
DecayRun repeat_steps(DecayStepper& stepper, std::vector<DecayStep> steps, Vector state);

}  // namespace mmc
