// The universes around the end of inflation, labelled by the perturbation X = (Q, DQ/dN) and by
// their own (phi, dphi/dt). The map between the two is right to second order.
#pragma once

#include "libmmc/background/dynamics.h"
#include "libmmc/modes/local_frame.h"

namespace mmc {

// Vectors and covectors have the layout of decay_state.
struct EndPoint {
  Vector state;
  Vector flow;  // its derivative by N, without decays
  double hubble = 0;
  double epsilon = 0;
  Vector ln_density_gradient;
  Vector kinetic_gradient;
  // In the fields' coordinates: Q, and its plain derivative by N.
  Vector offset;
  Vector offset_rate;
};

// The arguments must outlive it.
class EndChart {
 public:
  EndChart(const Setup& setup, const BackgroundState& end);

  // `perturbation` is Q, then DQ/dN, in the local frame.
  [[nodiscard]] EndPoint point(const Vector& perturbation) const;
  // Without its offset.
  [[nodiscard]] EndPoint point_at_state(Vector state) const;

  // Turns a gradient by the state at a point into one by the perturbation.
  [[nodiscard]] Vector pull_back(const EndPoint& point, const Vector& covector) const;

 private:
  const Setup& setup_;
  const BackgroundState& end_;
  LocalFrame frame_;
  Vector connection_;       // Gamma^I_JK; empty if the metric is flat
  Vector connection_rate_;  // its derivative by N
};

// The gradient of `end.when` by the state.
Vector condition_gradient(const Setup& setup, const EndPoint& point, double efolds);

}  // namespace mmc
