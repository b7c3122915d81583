// The equations of a homogeneous universe after inflation (reheating.md, equations 1 and 4 to 6).
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "libmmc/cosmology/era.h"
#include "libmmc/cosmology/recorded_functions.h"

namespace mmc {

// All that the equations find at one time. T is double or Active.
template <typename T>
struct Universe {
  struct FluidState {
    T ln_action{};
    T energy{};
    T enthalpy{};  // rho + P
    T rate{};
    T measured{};                 // during its transition, ln(a^3 J) of the field itself
    double ln_action_factor = 0;  // by which the other fields rescale J at a given amplitude
  };

  std::vector<T> phi;
  std::vector<T> velocity;     // dphi/dt
  std::vector<T> force;        // V_I, and the metric's centrifugal term
  std::vector<T> fluid_force;  // the gradient of the fluids' energy, if there can be one
  std::vector<T> metric;
  std::vector<T> metric_slopes;
  std::vector<T> decay_rates;
  std::vector<FluidState> fluids;
  T potential{};
  T kinetic{};
  T radiation{};
  T density{};
  T hubble{};
  std::vector<T> rate;  // of the state, by N
};

// Owns scratch space, so each thread needs its own. The setup must outlive it.
class DecayEquations {
 public:
  DecayEquations(const Setup& setup, double ln_hubble_scale);
  ~DecayEquations();

  // The derivative of the state by N. Results last until the next call.
  const Vector& rates(const Era& era, double efolds, std::span<const double> state);
  const std::vector<Active>& rates(const Era& era, double efolds, std::span<const Active> state);

  // The universe of the latest plain `rates`: with the era's own contents, and with those after its
  // transition.
  [[nodiscard]] const Universe<double>& universe() const;
  [[nodiscard]] const Universe<double>& universe_after() const;

  [[nodiscard]] FieldFunctions& functions() { return functions_; }
  [[nodiscard]] RecordedFunctions& recorded() { return recorded_; }

 private:
  template <typename T>
  class Evaluator;

  FieldFunctions functions_;
  RecordedFunctions recorded_;
  std::unique_ptr<Evaluator<double>> plain_;
  std::unique_ptr<Evaluator<Active>> active_;
};

}  // namespace mmc
