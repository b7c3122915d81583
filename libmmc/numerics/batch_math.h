// Node-by-node arithmetic on batches, for code outside the kernels.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>

#include "libmmc/numerics/batch.h"

namespace mmc {

template <typename Operation>
Batch each(const Batch& a, Operation operation) {
  Batch result;
  for (std::size_t j = 0; j < kNodes; ++j) {
    result[j] = operation(a[j]);
  }
  return result;
}

template <typename Operation>
Batch each(const Batch& a, const Batch& b, Operation operation) {
  Batch result;
  for (std::size_t j = 0; j < kNodes; ++j) {
    result[j] = operation(a[j], b[j]);
  }
  return result;
}

inline Batch filled(double value) {
  Batch result;
  result.fill(value);
  return result;
}

inline Batch operator+(const Batch& a, const Batch& b) { return each(a, b, std::plus()); }
inline Batch operator-(const Batch& a, const Batch& b) { return each(a, b, std::minus()); }
inline Batch operator*(const Batch& a, const Batch& b) { return each(a, b, std::multiplies()); }
inline Batch operator/(const Batch& a, const Batch& b) { return each(a, b, std::divides()); }
inline Batch operator+(double a, const Batch& b) { return filled(a) + b; }
inline Batch operator-(double a, const Batch& b) { return filled(a) - b; }
inline Batch operator-(const Batch& a, double b) { return a - filled(b); }
inline Batch operator*(double a, const Batch& b) { return filled(a) * b; }

inline Batch magnitude(const Batch& a) {
  return each(a, [](double value) { return std::abs(value); });
}

inline double largest_magnitude(const Batch& a) { return std::ranges::max(magnitude(a)); }

}  // namespace mmc
