// Judges the error of one background step.
#pragma once

#include <cstdint>
#include <vector>

#include "libmmc/background/dynamics.h"

namespace mmc {

struct Accuracy {
  // The smallest motion that is followed to the tolerance.
  enum class Resolve : std::uint8_t {
    kSpeed,  // that of the trajectory as a whole
    kEachField,
  };
  double tolerance = 0;  // for one step, relative to that motion
  Resolve resolve = Resolve::kSpeed;
  std::vector<double> origin{};  // as in Dynamics: not empty for extended precision
  double rounding = 0;  // the relative error in the motion that it may make, if more than usual
  bool dense = true;    // false for a pass that will be read at only a few times
};

// No step of a finished trajectory is longer, in e-folds.
inline constexpr double kLongestStoredStep = 4;

// Errors are measured against velocities, so that they do not depend on where the fields' origin
// is.
class StepControl {
 public:
  StepControl(Dynamics& dynamics, const Accuracy& accuracy);

  // Sets the error allowed in a step. The dynamics must last have been evaluated at `next`.
  void allow(const State& state, const State& next, const Energy& energy, double length);

  // An error over what is allowed, equation (B8); infinite if anything is not finite.
  double ratio(const State& error);

  // Takes note that the step last judged was kept.
  void accept(double length);

  // Looks at V_IJ, to learn the rounding noise in the force, which no step size can cure. Returns a
  // bound on the heaviest mass, in units of H.
  double survey(const State& state);

  // The relative error that rounding may cause in the motion at this state, equation (B11).
  double rounding_error(const State& state);

 private:
  Dynamics& dynamics_;
  double tolerance_;
  bool each_field_;
  double hubble_ = 0;
  std::vector<double> weight_;        // of each field's error: sqrt(G_II) over what is allowed
  std::vector<double> mass_squared_;  // a bound for each field, over H^2
  std::vector<double> scale_;         // sqrt(G_II)
  std::vector<double> motion_;        // the size of sqrt(G_II) dphi/dt over the step
  std::vector<double> recent_;        // its largest value lately
  std::vector<double> noise_;         // the rounding error of phi''
  double mass_ = 0;
  std::vector<Batch> lanes_;
  BackgroundBatch at_nodes_;
};

}  // namespace mmc
