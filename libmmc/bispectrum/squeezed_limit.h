// The squeezed bispectrum as the judge of separate universes.
#pragma once

#include "libmmc/spectra/spectra.h"

namespace mmc {

// `f_nl` comes from separate universes that begin at N = `start`, with the pivot outside the
// horizon. Throws kUndefined if what they leave out matters.
void require_squeezed_limit(double f_nl, double start, Spectra& spectra, Budget& budget);

}  // namespace mmc
