// The perturbations whose spectra we report, as linear functions of Q and Q' at the final time.
#pragma once

#include "libmmc/observables/block_spectra.h"

namespace mmc {

// R = -phi'.Q / (2 epsilon), which is zeta = delta N.
PhasePair curvature_output(const Moment& end);

// A scalar block's first output is R. `looser` is the same moment on a less accurate background.
Outputs block_outputs(const Setup& setup, Block block, const Moment& end, const Moment& looser);

}  // namespace mmc
