// A solved background, as the steps that led to it, and its evaluation between them.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "libmmc/background/dynamics.h"
#include "libmmc/background/event.h"

namespace mmc {

struct Step {
  double start = 0;
  double length = 0;
  double ln_aH = 0;  // ln aH at the start, with a = e^N
  bool implicit = false;
  std::size_t rows = 0;  // where its own begin in Trajectory::rows
  // The start and length of its polynomial. A step may be part of one, or stretch it to a wall.
  double anchor = 0;
  double span = 0;
  double natural = 0;  // the length that it would have had with no wall ahead
  double error = 0;    // its estimate, relative to the speed
  bool dense = true;   // if not, its only row is the State at its start

  // The time scale that the step resolves. An implicit one has twice the order.
  [[nodiscard]] double resolution() const { return implicit ? natural / 4 : natural; }
};

struct Trajectory {
  struct Statistics {
    std::size_t explicit_steps = 0;
    std::size_t implicit_steps = 0;
    std::size_t rejected_steps = 0;
    bool tolerance_mattered = false;  // to the length of any step
  };

  std::vector<Step> steps;   // the last one runs past the end
  std::vector<double> rows;  // for each polynomial, the State at its start, then its dense output
  // In order. A step starts at each. Those at a corner of several walls share one time.
  std::vector<Event> events;
  Vector origin;   // of the States here, as in Dynamics
  double end = 0;  // N at the end of inflation
  // The latest N at which V or its gradient jumped on no known wall, so that modes cannot pass.
  std::optional<double> last_kink;
  Statistics statistics;

  [[nodiscard]] double start() const { return steps.front().start; }
  [[nodiscard]] bool extended() const { return !origin.empty(); }
  [[nodiscard]] std::size_t step_at(double efolds) const;
};

// Evaluates a trajectory at any time, to the accuracy of its steps. At an event it gives what comes
// after. Each thread needs its own. The arguments must outlive it.
class DenseOutput {
 public:
  DenseOutput(const Setup& setup, const Trajectory& trajectory);

  const State& state(double efolds);
  BackgroundState background_at(double efolds);
  Energy energy(double efolds);
  double ln_aH(double efolds);
  Junction junction(const Event& event) { return {equations_, event}; }

  // The last time at which ln aH rises through this value, if it does before the end.
  std::optional<double> crossing(double ln_aH);

  // The background at kNodes times. What follows refers to the latest such call. Components are in
  // the fields' coordinates, and matrices are row-major, with n rows.
  const BackgroundBatch& background_at_nodes(const Batch& efolds);
  [[nodiscard]] const std::vector<Batch>& states() const { return states_; }
  // V_;IJ, equation (B5).
  void covariant_hessian(std::vector<Batch>& out);
  // These four need a metric. R_IKLJ phi'^K phi'^L, equation (B6):
  void tidal(std::vector<Batch>& out);
  // G_IJ X^J_a, G^IJ X_Ja and Gamma^I_JK phi'^J X^K_a, for any number of columns a:
  void lower(std::span<const Batch> vectors, std::vector<Batch>& out);
  void raise(std::span<const Batch> covectors, std::vector<Batch>& out);
  void turn(std::span<const Batch> vectors, std::vector<Batch>& out);

  [[nodiscard]] const Trajectory& trajectory() const { return trajectory_; }
  // For states whose fields are not offsets, as those of state() are not.
  Dynamics& dynamics();

  // The same in the trajectory's own terms, which are offsets from its origin if it has one.
  const State& offset_state(double efolds);
  const std::vector<Batch>& offset_states(const Batch& efolds);
  [[nodiscard]] Dynamics& equations() { return equations_; }

 private:
  const Setup& setup_;
  const Trajectory& trajectory_;
  Dynamics equations_;
  std::optional<Dynamics> without_origin_;
  State state_;
  State rate_;
  std::vector<Batch> states_;
  BackgroundBatch at_nodes_;
};

}  // namespace mmc
