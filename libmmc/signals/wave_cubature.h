// Adaptive cubature for the induced waves at one k.
//
// A cell's error comes from what the table knows of P_R there, and not from the cell's own nodes,
// so no peak can slip between them. Cells that a bound shows to be negligible are never integrated.
#pragma once

#include "libmmc/signals/wave_kernel.h"

namespace mmc {

// The sum over all cells, to this relative error, for the wave at this x.
CellIntegral integrate_waves(OctaveTable& power, double x, ValidModes valid, double error,
                             Budget& budget);

}  // namespace mmc
