// A Batch held in SIMD registers. Highway includes this once for each instruction set, hence the
// toggling guard.
#if defined(MMC_NUMERICS_LANES_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MMC_NUMERICS_LANES_H
#undef MMC_NUMERICS_LANES_H
#else
#define MMC_NUMERICS_LANES_H
#endif

#include <hwy/highway.h>

#include <utility>

#include "libmmc/numerics/gauss.h"

HWY_BEFORE_NAMESPACE();
namespace mmc::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, 8>;
using Vector = hn::Vec<Tag>;
constexpr std::size_t kWidth = hn::MaxLanes(Tag{});
constexpr std::size_t kVectors = kNodes / kWidth;

struct Lanes {
  std::array<Vector, kVectors> part;
};

// No vector is default-constructed: on Arm, std::array's constructor cannot inline that.
template <typename Part, std::size_t... kIndex>
HWY_INLINE Lanes generate(const Part& part, std::index_sequence<kIndex...> /*indices*/) {
  return {{part(kIndex)...}};
}

template <typename Part>
HWY_INLINE Lanes generate(const Part& part) {
  return generate(part, std::make_index_sequence<kVectors>());
}

HWY_INLINE Lanes broadcast(double value) {
  return generate([&](std::size_t) HWY_ATTR { return hn::Set(Tag{}, value); });
}

HWY_INLINE Lanes load(const Batch& batch) {
  return generate([&](std::size_t v) HWY_ATTR { return hn::Load(Tag{}, &batch[v * kWidth]); });
}

HWY_INLINE void store(const Lanes& lanes, Batch& batch) {
  HWY_UNROLL(16)
  for (std::size_t v = 0; v < kVectors; ++v) {
    hn::Store(lanes.part[v], Tag{}, &batch[v * kWidth]);
  }
}

HWY_INLINE Lanes operator+(const Lanes& a, const Lanes& b) {
  return generate([&](std::size_t v) HWY_ATTR { return hn::Add(a.part[v], b.part[v]); });
}

HWY_INLINE Lanes operator-(const Lanes& a, const Lanes& b) {
  return generate([&](std::size_t v) HWY_ATTR { return hn::Sub(a.part[v], b.part[v]); });
}

HWY_INLINE Lanes operator*(const Lanes& a, const Lanes& b) {
  return generate([&](std::size_t v) HWY_ATTR { return hn::Mul(a.part[v], b.part[v]); });
}

HWY_INLINE Lanes operator/(const Lanes& a, const Lanes& b) {
  return generate([&](std::size_t v) HWY_ATTR { return hn::Div(a.part[v], b.part[v]); });
}

// a b + c.
HWY_INLINE Lanes mul_add(const Lanes& a, const Lanes& b, const Lanes& c) {
  return generate([&](std::size_t v)
                      HWY_ATTR { return hn::MulAdd(a.part[v], b.part[v], c.part[v]); });
}

// max(a, |b|).
HWY_INLINE Lanes max_abs(const Lanes& a, const Lanes& b) {
  return generate([&](std::size_t v) HWY_ATTR { return hn::Max(a.part[v], hn::Abs(b.part[v])); });
}

HWY_INLINE double sum(const Lanes& a) {
  Vector total = a.part[0];
  HWY_UNROLL(16)
  for (std::size_t v = 1; v < kVectors; ++v) {
    total = hn::Add(total, a.part[v]);
  }
  return hn::GetLane(hn::SumOfLanes(Tag{}, total));
}

HWY_INLINE double largest(const Lanes& a) {
  Vector most = a.part[0];
  HWY_UNROLL(16)
  for (std::size_t v = 1; v < kVectors; ++v) {
    most = hn::Max(most, a.part[v]);
  }
  return hn::GetLane(hn::MaxOfLanes(Tag{}, most));
}

HWY_INLINE Lanes multiply(const NodeMatrix& matrix, const Batch& values) {
  // Two chains of multiply-adds hide their latency.
  Lanes even = load(matrix[0]) * broadcast(values[0]);
  Lanes odd = load(matrix[1]) * broadcast(values[1]);
  HWY_UNROLL(7)
  for (std::size_t j = 2; j < kNodes; j += 2) {
    even = mul_add(load(matrix[j]), broadcast(values[j]), even);
    odd = mul_add(load(matrix[j + 1]), broadcast(values[j + 1]), odd);
  }
  return even + odd;
}

}  // namespace mmc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
