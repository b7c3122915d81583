// Checks that what the fluids leave out is small (reheating.md, "What cannot be averaged"). Each
// function returns the fault, if there is one, as part of a sentence.
#pragma once

#include <optional>
#include <string>

#include "libmmc/cosmology/decay_equations.h"

namespace mmc {

// The share of an energy that a neglected term may have when a field is averaged or held. Such
// terms shrink afterwards.
inline constexpr double kNegligibleCoupling = 2e-4;
// The share beyond which the result is refused, should one of them grow instead.
inline constexpr double kLargestNeglect = 1e-3;

// The field that most of an eigenstate lies along, in quotes.
std::string name_of(const FieldFunctions& functions, const Eigenstate& state);

// Before a transition starts from this state.
std::optional<std::string> averaging_fault(DecayEquations& equations, const Era& era,
                                           const Transition& transition, const Vector& state,
                                           Budget& budget);

// The held eigenstates must stay at the bottom of their valley, to this share of the fields'
// energy.
std::optional<std::string> valley_fault(FieldFunctions& functions, const Contents& contents,
                                        const Universe<double>& now, double share);

// A fluid that matters must still oscillate quickly, in one well.
std::optional<std::string> fluid_fault(const FieldFunctions& functions, const Contents& contents,
                                       const Universe<double>& now);

}  // namespace mmc
