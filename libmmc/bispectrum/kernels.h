// The cubic action evaluated on three modes: equation (3) of docs/bispectrum.md.
#pragma once

#include <array>
#include <vector>

#include "libmmc/model/couplings.h"

namespace mmc {

// A real part, then an imaginary part.
template <typename Part>
using ComplexOf = std::array<Part, 2>;

// One mode at the nodes of a panel, with all that depends on no other mode.
struct Leg {
  ComplexOf<std::vector<Batch>> u;
  ComplexOf<std::vector<Batch>> p;
  ComplexOf<std::vector<Batch>> lowered_u;  // empty if the metric is flat
  ComplexOf<std::vector<Batch>> lowered_p;
  ComplexOf<std::vector<Batch>> lapse_force;  // W_IJ u^J
  ComplexOf<Batch> a;                         // v.u
  ComplexOf<Batch> d;                         // w.u - v.p
  ComplexOf<Batch> e;                         // w.u + v.p + (3 - epsilon) v.u
  Batch x;                                    // k / aH
  // T_IJ of equation (4). With a flat metric only the first leg of a triangle needs it.
  ComplexOf<MatrixBatch> third;
};

// What the action needs of a triangle's shape. Entry i belongs to the two sides other than i.
struct Angles {
  explicit Angles(const std::array<double, 3>& sides);

  std::array<double, 3> cosine{};  // k_j.k_k / (k_j k_k)
  // k_i.k_j / k_i^2 for the next side j, and for the one after.
  std::array<std::array<double, 2>, 3> projection{};
};

struct Vertex {
  ComplexOf<Batch> value;
  Batch size;  // the sum of the magnitudes of the parts of its imaginary part
};

// L, summed over the six orders of the legs.
void evaluate_vertex(const std::array<const Leg*, 3>& legs, const Angles& angles, Vertex& out);

}  // namespace mmc
