// Holds each triangle to its tolerance: by wider tapers, and by finer refinement levels.
#pragma once

#include <array>
#include <span>

#include "libmmc/bispectrum/bispectrum.h"

namespace mmc {

// A triangle, as ascending places in an ascending list of wavenumbers.
using Sides = std::array<std::size_t, 3>;

// As `solve_triangles`, but without the powers. It holds all of their modes at once.
std::vector<TriangleResult> refine_triangles(Spectra& spectra, std::span<const double> wavenumbers,
                                             std::span<const Sides> triangles, FnlAccuracy accuracy,
                                             Budget& budget);

}  // namespace mmc
