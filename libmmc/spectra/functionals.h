// The perturbations whose spectra we report, as linear functions of Q and Q' at the final time.
#pragma once

#include "libmmc/spectra/block_spectra.h"

namespace mmc {

// R = -phi'.Q / (2 epsilon), which is zeta = delta N.
PhasePair curvature_functional(const BackgroundState& end);

// A scalar block's first output is R. `looser` is the same moment on a less accurate background.
LinearFunctionals block_functionals(const Setup& setup, Block block, const BackgroundState& end,
                                    const BackgroundState& looser);

}  // namespace mmc
