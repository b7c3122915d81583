// Holds each triangle to its tolerance: by wider tapers, and by finer refinement levels.
#pragma once

#include <array>
#include <span>

#include "libmmc/spectra/spectra.h"

namespace mmc {

// A triangle, as ascending places in an ascending list of wavenumbers.
using Sides = std::array<std::size_t, 3>;

// f_NL of each triangle, as in `solve_triangles`. It holds all of their modes at once.
Vector refine_triangles(Spectra& spectra, std::span<const double> wavenumbers,
                        std::span<const Sides> triangles, double accuracy, Budget& budget);

}  // namespace mmc
