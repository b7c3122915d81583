// Pieces of messages. Nothing here depends on the host's locale.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace mmc {

// `value` with at most `digits` significant digits.
std::string to_text(double value, int digits = 6);

// The shortest text that reads back as exactly `value`.
std::string to_exact_text(double value);

// The finite number that the whole of `text` spells, as in 1e-10 or 1.d-10.
std::optional<double> to_number(std::string_view text);

// False for the bytes that continue a UTF-8 character.
inline bool starts_character(char byte) { return (static_cast<unsigned char>(byte) >> 6U) != 2U; }

// `text` in single quotes, cut short if it is long.
std::string in_quotes(std::string_view text);

// `name` without capitals and underscores.
std::string bare_name(std::string_view name);

// "; did you mean 'x'?" for the candidate that `word` is a slip for, or a list of the candidates if
// there is no such one, or "" if there are none.
std::string suggestion(std::string_view word, std::span<const std::string> candidates);

}  // namespace mmc
