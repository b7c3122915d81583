// Runs plain loops four doubles at a time where the processor can. AVX2 alone has no fused
// multiply-add, so the results are the same on every processor.
#pragma once

#include <cstddef>

namespace mmc {

// Shorter loops gain less than the call costs.
inline constexpr std::size_t kShortestWideRun = 8;

#if defined(__x86_64__)
inline bool has_wide_vectors() { return __builtin_cpu_supports("avx2"); }
#define MMC_WIDE [[gnu::target("avx2"), gnu::flatten]]
#else
inline bool has_wide_vectors() { return false; }
#define MMC_WIDE
#endif

template <typename Body>
MMC_WIDE void run_with_wide_vectors(const Body& body) {
  body();
}

template <typename Body>
void run_widest(const Body& body) {
  if (has_wide_vectors()) {
    run_with_wide_vectors(body);
  } else {
    body();
  }
}

}  // namespace mmc
