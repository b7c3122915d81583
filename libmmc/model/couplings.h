// The cubic couplings of the perturbations, at kNodes points. They are always contracted with one
// vector, so none has n^3 components. Components are those of the fields' own coordinates.
#pragma once

#include <span>
#include <vector>

#include "libmmc/model/potential.h"

namespace mmc {

// A StructuredMatrix with its entries.
struct MatrixBatch {
  StructuredMatrix layout;
  std::vector<Batch> entries;

  void resize(const StructuredMatrix& new_layout) {
    layout = new_layout;
    entries.assign(layout.size(), Batch{});
  }
  [[nodiscard]] StructuredMatrix view() const {
    return {layout.fields, layout.rank, layout.dense, entries.data()};
  }
};

// Owns scratch space, so each thread needs its own.
class ThirdDerivatives {
 public:
  virtual ~ThirdDerivatives() = default;

  // Writes V_IJK u^K. `scale` is a distance in the fields over which V_IJ is smooth; only finite
  // differences need it.
  virtual void contract(std::span<const Batch> phi, std::span<const Batch> u, double scale,
                        MatrixBatch& out) = 0;
};

// What a metric adds. Matrices are n by n, by rows. Each thread needs its own.
class CurvatureCouplings {
 public:
  virtual ~CurvatureCouplings() = default;

  // Moves to these points, with v = phi'.
  virtual void move_to(std::span<const Batch> phi, std::span<const Batch> velocity,
                       const PotentialBatch& potential, const Batch& inverse_hubble_squared) = 0;

  // Adds T_IJ - V_IJK u^K / H^2 to `out`, with T of equation (4) in docs/bispectrum.md.
  virtual void add_contracted(std::span<const Batch> u, std::span<const Batch> p,
                              std::span<Batch> out) = 0;
};

}  // namespace mmc
