#include "libmmc/background/kernels.h"

#include <cstddef>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "libmmc/background/kernels.cpp"
// clang-format off
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace mmc::HWY_NAMESPACE {

// Does as much of `out` as fills pairs of vectors, and returns how much that is.
std::size_t combine_wide(const double* base, double scale, std::span<const double> weights,
                         const double* rows, std::span<double> out) {
  namespace hn = hwy::HWY_NAMESPACE;
  const hn::ScalableTag<double> tag;
  const std::size_t width = hn::Lanes(tag);
  std::size_t i = 0;
  for (; i + 2 * width <= out.size(); i += 2 * width) {
    auto low = hn::Zero(tag);
    auto high = hn::Zero(tag);
    for (std::size_t k = 0; k < weights.size(); ++k) {
      if (weights[k] == 0) continue;
      const auto weight = hn::Set(tag, weights[k]);
      low = hn::MulAdd(weight, hn::LoadU(tag, rows + k * out.size() + i), low);
      high = hn::MulAdd(weight, hn::LoadU(tag, rows + k * out.size() + i + width), high);
    }
    const auto factor = hn::Set(tag, scale);
    hn::StoreU(hn::MulAdd(factor, low, base ? hn::LoadU(tag, base + i) : hn::Zero(tag)), tag,
               &out[i]);
    hn::StoreU(hn::MulAdd(factor, high, base ? hn::LoadU(tag, base + i + width) : hn::Zero(tag)),
               tag, &out[i + width]);
  }
  return i;
}

}  // namespace mmc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mmc {

HWY_EXPORT(combine_wide);

void combine_rows(const double* base, double scale, std::span<const double> weights,
                  const double* rows, std::span<double> out) {
  // A vector load of a few numbers that were just stored one by one would stall.
  constexpr std::size_t kShortestWideRun = 16;
  std::size_t i = out.size() < kShortestWideRun
                      ? 0
                      : HWY_DYNAMIC_DISPATCH(combine_wide)(base, scale, weights, rows, out);
  // A state has an even length.
  for (; i < out.size(); i += 2) {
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
