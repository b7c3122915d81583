// The highest point of P_R.
#pragma once

#include "libmmc/signals/curvature_pieces.h"

namespace mmc {

struct Peak {
  double ln_k = 0;  // for k in 1/Mpc
  double height = 0;
};

// Both search from ln k = `low` to the last mode. The first is cheap, and good to tens of percent.
Peak surveyed_peak(const CurvaturePieces& power, double low, Budget& budget);
Peak highest_peak(const CurvaturePieces& power, double low, Budget& budget);

}  // namespace mmc
