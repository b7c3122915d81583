// One quantity at the nodes of a stretch of time: the unit of SIMD work.
#pragma once

#include <array>
#include <cstddef>

namespace mmc {

inline constexpr std::size_t kNodes = 16;

struct alignas(64) Batch : std::array<double, kNodes> {};

}  // namespace mmc
