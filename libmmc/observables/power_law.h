// The power laws that best stand for the spectra over a range of k, for codes that take no table.
#pragma once

#include "libmmc/support/frame.h"

namespace mmc {

class Solution;

// With x = ln(k / k_pivot), fits by least squares, uniformly in x,
//   ln P_R = ln A_s + (n_s - 1) x + alpha_s x^2 / 2   and   ln P_h = ln(r A_s) + n_t x.
// The one row holds these five numbers, and the largest |P / fit - 1| of each. k is in 1/Mpc.
Frame fit_power_laws(Solution& solution, double k_min, double k_max, double k_pivot);

}  // namespace mmc
