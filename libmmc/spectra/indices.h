// Spectral indices and runnings.
#pragma once

#include <array>

#include "libmmc/spectra/spectra.h"

namespace mmc {

// The first three derivatives of ln P by ln k at the pivot: true ones, or the paper's finite
// differences if the model has `pivot.dlnk`.
using Slopes = std::array<double, 3>;

Slopes pivot_slopes(Spectra& spectra, Spectrum spectrum, Budget& budget);

}  // namespace mmc
