// The minimum of V that the fields are falling into, and the mass eigenstates there.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "libmmc/cosmology/field_functions.h"
#include "libmmc/support/budget.h"

namespace mmc {

// The plane through the vacuum in which the fields are still followed. In the other directions they
// have settled, or have become fluids.
struct Subspace {
  std::vector<Eigenstate> states;  // that span it
  Vector origin;                   // its point whose coordinates are all zero
  Vector vacuum;
  bool has_vacuum = false;   // if not, V is taken as written
  double written_value = 0;  // V at the vacuum
  double vacuum_energy = 0;  // the same, or 0 if that is only rounding
  double noise = 0;          // the rounding error of V near the vacuum
  bool level = false;        // V does not vary in it

  // Writes the point of the plane that has the coordinates of `phi`.
  template <typename T>
  void project(const T* phi, std::vector<T>& out) const {
    out.assign(origin.begin(), origin.end());
    for (const Eigenstate& state : states) {
      state.move(out.data(), state.coordinate(phi));
    }
  }

  // The potential energy at a point of the plane where the formula gives `written`.
  double potential(FieldFunctions& functions, std::span<const double> phi, double written) const;
};

// All of field space, with V as written.
Subspace whole_space(std::size_t fields);

// The same plane, with the vacuum that lies downhill from `phi` and its eigenstates. A vacuum
// energy below `negligible` counts as zero.
Subspace find_vacuum(FieldFunctions& functions, Subspace subspace, const Vector& phi,
                     double negligible, Budget& budget);

// The plane without the marked eigenstates.
Subspace without(FieldFunctions& functions, Subspace subspace, const std::vector<bool>& removed,
                 const Vector& phi);

// For each eigenstate, the distance from `base` to the first minimum of V downhill, if there is
// one.
std::vector<std::optional<double>> descend(FieldFunctions& functions, const Vector& base,
                                           std::span<const Eigenstate> states);

}  // namespace mmc
