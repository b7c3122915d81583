// Shows from the energy that nothing more can happen, so that the integration may stop early.
#pragma once

#include "libmmc/background/trajectory.h"

namespace mmc {

// For one field that has just turned round at this time: whether it is caught in a well that is
// too steep for inflation, and too deep for it to settle within `efolds_left`. Equation (B12).
bool swings_without_inflating(DenseOutput& dense_output, double efolds, double efolds_left);

// V at a minimum that the fields lack the energy to leave, if it is high enough for them to inflate
// for ever. Equation (B13).
std::optional<double> false_vacuum(Dynamics& dynamics, const State& state, const Energy& energy);

}  // namespace mmc
