// The chemical potential that damped sound waves leave in the CMB's spectrum.
#pragma once

#include "libmmc/signals/curvature_pieces.h"

namespace mmc {

// Undefined if modes that enter before the radiation era give over `accuracy` of it.
double mu_distortion(const CurvaturePieces& power, double accuracy, Budget& budget);

}  // namespace mmc
