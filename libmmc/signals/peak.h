// The highest point of P_R.
#pragma once

#include "libmmc/signals/curvature_pieces.h"

namespace mmc {

struct Peak {
  double ln_k = 0;  // for k in 1/Mpc
  double height = 0;
};

// Searches from ln k = `low` to the last mode. Undefined if decays hide the later modes, and the
// earlier ones have no peak.
Peak highest_peak(const CurvaturePieces& power, double low, Budget& budget);

}  // namespace mmc
