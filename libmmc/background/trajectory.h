// A solved background, as the steps that led to it, and its evaluation between them.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "libmmc/background/dynamics.h"
#include "libmmc/background/explicit_stepper.h"

namespace mmc {

struct Step {
  double start = 0;
  double length = 0;
  double ln_aH = 0;  // ln aH at the start, with a = e^N
  // Where an implicit step's node values begin in Trajectory::polynomials.
  std::optional<std::size_t> polynomial;

  // The time scale that the step resolves. An implicit one has twice the order.
  [[nodiscard]] double resolution() const { return polynomial ? length / 4 : length; }
};

struct Trajectory {
  std::vector<Step> steps;          // the last one runs past the end
  std::vector<double> states;       // at the start of each step
  std::vector<Batch> polynomials;   // the state at the nodes of implicit steps
  double end = 0;                   // N at the end of inflation
  std::optional<double> last_kink;  // the latest N at which V or its gradient jumped

  [[nodiscard]] double start() const { return steps.front().start; }
  [[nodiscard]] std::size_t step_at(double efolds) const;
};

// Evaluates a trajectory at any time, to the accuracy of its steps, by stepping again from the
// nearest earlier state. Each thread needs its own. The arguments must outlive it.
class DenseOutput {
 public:
  DenseOutput(const Setup& setup, const Trajectory& trajectory);

  const State& state(double efolds);
  BackgroundState background_at(double efolds);
  Energy energy(double efolds);
  double ln_aH(double efolds);

  // The background at kNodes times. `states()` then gives their fields.
  const BackgroundBatch& background_at_nodes(const Batch& efolds);
  [[nodiscard]] const std::vector<Batch>& states() const { return states_; }

  // The last time at which ln aH rises through this value, if it does before the end.
  std::optional<double> crossing(double ln_aH);

  [[nodiscard]] const Trajectory& trajectory() const { return trajectory_; }
  [[nodiscard]] Dynamics& dynamics() { return dynamics_; }
  [[nodiscard]] ExplicitStepper& stepper() { return stepper_; }

 private:
  // Fills `start_` from the step that holds this time, and returns how far it is still to go.
  double restart(double efolds);

  const Trajectory& trajectory_;
  Dynamics dynamics_;
  ExplicitStepper stepper_;
  State start_;
  State rate_;
  State state_;
  State error_;
  std::vector<Batch> states_;
  BackgroundBatch at_nodes_;
};

}  // namespace mmc
