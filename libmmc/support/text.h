// Pieces of messages. Nothing here depends on the host's locale.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace mmc {

// `value` with at most `digits` significant digits.
std::string to_text(double value, int digits = 6);

// "; did you mean 'x'?" for the candidate nearest to `word`, or a list of the candidates if none is
// near, or "" if there are none.
std::string suggestion(std::string_view word, std::span<const std::string> candidates);

}  // namespace mmc
