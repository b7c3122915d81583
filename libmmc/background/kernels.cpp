#include "libmmc/background/kernels.h"

#include <algorithm>
#include <cstddef>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "libmmc/background/kernels.cpp"
// clang-format off
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace mmc::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Six vectors at a time, so that their sums overlap. The last ones may repeat some entries.
void combine_wide(const double* base, double scale, std::span<const double> weights,
                  const double* rows, std::span<double> out) {
  const hn::CappedTag<double, 4> tag;
  const std::size_t width = hn::Lanes(tag);
  const std::size_t last = out.size() - width;
  const auto block = [&](auto... at) HWY_ATTR {
    const auto finish = [&](auto... sums) HWY_ATTR {
      const double* row = rows;
      for (const double weight : weights) {
        if (weight != 0)
          ((sums = hn::MulAdd(hn::Set(tag, weight), hn::LoadU(tag, row + at), sums)), ...);
        row += out.size();
      }
      (hn::StoreU(
           hn::MulAdd(hn::Set(tag, scale), sums, base ? hn::LoadU(tag, base + at) : hn::Zero(tag)),
           tag, &out[at]),
       ...);
    };
    finish((static_cast<void>(at), hn::Zero(tag))...);
  };
  for (std::size_t i = 0; i < out.size(); i += 6 * width) {
    const auto at = [&](std::size_t vector) { return std::min(i + vector * width, last); };
    block(at(0), at(1), at(2), at(3), at(4), at(5));
  }
}

}  // namespace mmc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mmc {

HWY_EXPORT(combine_wide);

void combine_rows(const double* base, double scale, std::span<const double> weights,
                  const double* rows, std::span<double> out) {
  // A vector load of a few numbers that were just stored one by one would stall.
  constexpr std::size_t kShortestWideRun = 8;
  if (out.size() >= kShortestWideRun) {
    HWY_DYNAMIC_DISPATCH(combine_wide)(base, scale, weights, rows, out);
    return;
  }
  // A state has an even length.
  for (std::size_t i = 0; i < out.size(); i += 2) {
    double first = 0;
    double second = 0;
    for (std::size_t k = 0; k < weights.size(); ++k) {
      if (weights[k] == 0) continue;
      first += weights[k] * rows[k * out.size() + i];
      second += weights[k] * rows[k * out.size() + i + 1];
    }
    out[i] = (base ? base[i] : 0) + scale * first;
    out[i + 1] = (base ? base[i + 1] : 0) + scale * second;
  }
}

}  // namespace mmc
#endif
