// What the universe is made of during a stretch of reheating: fields, fluids and radiation.
#pragma once

#include <limits>
#include <memory>
#include <optional>
#include <vector>

#include "libmmc/cosmology/orbits.h"
#include "libmmc/cosmology/vacuum.h"

namespace mmc {

// The state of reheating has phi, then dphi/dt, then ln(a^3 J) for each fluid, and last
// a^4 rho_radiation. N and ln a count from the end of inflation.
inline std::size_t decay_state_size(std::size_t fields) { return 3 * fields + 1; }

// An eigenstate whose oscillation has been averaged.
struct Fluid {
  Eigenstate state;
  Orbits orbits;
  std::size_t slot = 0;  // in the state
  double birth = 0;      // N from which its dilution is counted
  // Where the orbits were tabulated: the difference of dV/dx between x = +-amplitude, the mean of V
  // there above the minimum, and the inertia. The other fields rescale all three.
  double stiffness = 0;
  double height = 0;
  double inertia = 1;
  double death = std::numeric_limits<double>::infinity();  // N after which it has all decayed
};

// An eigenstate that is held at the vacuum, with V'' along it.
struct HeldState {
  Eigenstate state;
  double curvature = 0;
};

struct Contents {
  Subspace fields;
  std::vector<std::shared_ptr<Fluid>> fluids;
  std::vector<HeldState> held;
};

// A smooth change of some eigenstates from fields into fluids (reheating.md, equation 6).
struct Transition {
  Contents after;                  // its last fluids are the new ones
  std::vector<Eigenstate> states;  // of the new fluids
  Vector base;                     // the point that they oscillate about
  double start = 0;
  double length = 0;

  // The weight of the fields' equations, which falls from 1 to 0, and its derivative by N.
  [[nodiscard]] std::pair<double, double> weight(double efolds) const;
};

struct Era {
  Contents contents;
  std::optional<Transition> transition{};
  bool decays = true;  // false during inflation
};

}  // namespace mmc
