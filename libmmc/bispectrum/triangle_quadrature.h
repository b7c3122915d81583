// Rules for the integral over the CMB's triangles, with the measure dk1 dk2 dk3 / (k1 + k2 + k3).
#pragma once

#include <vector>

#include "libmmc/bispectrum/bispectrum.h"

namespace mmc {

struct TriangleQuadrature {
  std::vector<Triangle> triangles;  // with k1 >= k2 >= k3
  Vector weights;
};

// A product of Gauss rules of about this order, which is from 3 to 19.
TriangleQuadrature gauss_triangles(std::size_t order);

// Of low order, but all its sides are among this many wavenumbers.
TriangleQuadrature grid_triangles(std::size_t wavenumbers);

}  // namespace mmc
