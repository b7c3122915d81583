// Chooses which oscillations become fluids, once that is accurate.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "libmmc/cosmology/decay_equations.h"

namespace mmc {

// An eigenstate at one time, about the vacuum.
struct Motion {
  double displacement = 0;
  double speed = 0;
  double inertia = 1;
  double curvature = 0;  // V'' here
  double mass = 0;       // the largest sqrt(|V''| / inertia) of the latest oscillation
  double rate = 0;

  [[nodiscard]] double amplitude() const { return std::hypot(displacement, speed / mass); }
  // If the oscillation is harmonic.
  [[nodiscard]] double energy() const {
    return inertia * (speed * speed + mass * displacement * mass * displacement) / 2;
  }
};

// The frequency, over H, from which an oscillation is averaged.
double averaging_frequency(double tolerance);

// Starts a transition from this state, or else says in `obstacle` what is in the way.
std::optional<Transition> start_transition(DecayEquations& equations, const Era& era, double efolds,
                                           const Vector& state, std::span<const Motion> motions,
                                           std::string& obstacle, Budget& budget);

}  // namespace mmc
