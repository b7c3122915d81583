// What to tell someone whose formula does not parse. Most were written for LaTeX, Python or
// Mathematica, or as on paper.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace mmc::formula {

// A number, a name or '(' should stand at `offset`.
std::string advise_on_missing_operand(std::string_view text, std::size_t offset);

// An operand ends at `offset`, and what follows is no operator.
std::string advise_after_operand(std::string_view text, std::size_t offset);

}  // namespace mmc::formula
