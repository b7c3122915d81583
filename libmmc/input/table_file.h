// A table's file, as programs and spreadsheets write it.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

namespace mmc {

inline constexpr std::size_t kMostTablePoints = 200'000;  // in all tables together

using ColumnPair = std::array<std::size_t, 2>;  // those of x and y, counted from 0

// The values of x, then of y. Without `columns`, no other column may hold numbers. Stops once
// there are more than kMostTablePoints.
std::array<std::vector<double>, 2> parse_table_file(std::string_view text,
                                                    std::optional<ColumnPair> columns);

}  // namespace mmc
