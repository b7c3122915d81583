// Turns a model's initial conditions into the state at N = 0.
#pragma once

#include <string>

#include "libmmc/background/dynamics.h"

namespace mmc {

// A start that is to be searched for must have been found, by with_start().
State starting_state(const Setup& setup);

// How long before the end a start that the solver chooses lies.
double generous_efolds(const Setup& setup);

// The end of a message that inflation is too short, given the e-folds that mode k (1/Mpc) needs.
// It asks for enough for every observable mode, so that following it once is enough.
std::string start_advice(const Setup& setup, double k, double efolds);

}  // namespace mmc
