// The Walls of some formulas.
#pragma once

#include "libmmc/compile/binders.h"

namespace mmc {

// Gives null if there are no walls. The numbers and the origin, which is that of formula::Machine,
// must outlive the result.
using WallsBinder = std::function<std::unique_ptr<Walls>(std::span<const double> numbers,
                                                         std::span<const double> origin)>;

WallsBinder compile_walls(std::span<const formula::Expr> formulas);

}  // namespace mmc
