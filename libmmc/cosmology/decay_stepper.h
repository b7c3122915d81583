// Runge-Kutta steps of the equations of reheating, and their exact adjoint.
#pragma once

#include <array>

#include "libmmc/cosmology/decay_equations.h"
#include "libmmc/numerics/prince_dormand.h"

namespace mmc {

struct DecayStep {
  std::shared_ptr<const Era> era;
  double start = 0;
  double length = 0;
};

// Owns scratch space, so each thread needs its own. The arguments must outlive it.
class DecayStepper {
 public:
  DecayStepper(const Setup& setup, double ln_hubble_scale, Budget& budget);

  // The state after a step, until the next call.
  const Vector& advance(const DecayStep& step, std::span<const double> state);
  // The error of the seventh order in the latest `advance`.
  const Vector& error(double length);

  // Turns the gradient of a function by the state after a step into that by `state`, before it.
  void carry_back(const DecayStep& step, std::span<const double> state, Vector& gradient);

  // The gradient by the state of covector . rates.
  Vector gradient_of_rates(const Era& era, const Vector& state, const Vector& covector);

  [[nodiscard]] DecayEquations& equations() { return equations_; }

 private:
  void combine(std::span<const double> state, const rk87::Row& weights, std::size_t stages,
               double length);
  void record_stage(std::size_t stage, const Era& era, double efolds);
  // Writes the gradient by a recorded stage's state, given that by its rates.
  void sweep_stage(std::size_t stage, const Vector& by_rates, Vector& by_state);

  DecayEquations equations_;
  Budget& budget_;
  double cost_;
  Vector sum_;
  Vector error_;
  std::array<Vector, rk87::kStages> stages_;
  std::array<std::vector<Active>, rk87::kStages> inputs_;
  std::array<std::vector<Active>, rk87::kStages> outputs_;
  std::array<std::size_t, rk87::kStages + 1> marks_{};  // where each stage begins in the recording
};

}  // namespace mmc
