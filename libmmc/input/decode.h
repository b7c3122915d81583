// From files as people save them to plain UTF-8.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace mmc {

inline constexpr std::size_t kLargestFile = 16'000'000;  // bytes

// The bytes of a file. `role` names it in errors, as in "the model file".
std::string read_file(const std::string& path, const std::string& role);

// Reads UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and stray bytes as
// Windows-1252. Line ends become "\n", and the spaces of typesetting become plain ones.
std::string decode_text(std::string_view bytes);

// Replaces the signs of typesetting (minus, times, superscripts) by those of a formula, and gives
// one form to the Greek letters that have two.
std::string plain_symbols(std::string_view text);

}  // namespace mmc
