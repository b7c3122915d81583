// The bispectrum of a solution, by name.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "libmmc/bispectrum/bispectrum.h"
#include "libmmc/observables/solution.h"

namespace mmc {

// The name is "B" (Mpc^6), "shape" or "f_NL".
std::vector<double> bispectrum(Solution& solution, std::string_view name,
                               std::span<const Triangle> triangles);

}  // namespace mmc
