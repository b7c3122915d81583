// The potential and the metric that a Kahler potential K and a superpotential W give.
#pragma once

#include <span>
#include <vector>

#include "libmmc/compile/symbols.h"

namespace mmc {

struct ScalarSector {
  formula::Expr potential;
  std::vector<formula::Expr> metric;  // n by n, by rows
};

// Reads `supergravity`, and adds `potential` if there is one. `numbers` are the model's so far.
ScalarSector read_supergravity(const Tree& root, std::span<const std::string> fields,
                               Symbols& symbols, const std::vector<double>& numbers);

}  // namespace mmc
