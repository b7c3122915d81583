// Collects the terms of a symmetric matrix that is built from a metric's derivatives.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "libmmc/numerics/batch_math.h"

namespace mmc {

// Terms go straight into a dense matrix if there is one. Otherwise they are kept as they come, so
// that multiplying a vector costs no more than listing them did. T is double or Batch.
template <class T>
class MatrixSum {
 public:
  struct Component {
    std::size_t i;
    T value;
  };
  using SparseVector = std::vector<Component>;  // an index may come twice

  explicit MatrixSum(std::size_t n, std::span<T> dense = {})
      : n_(n), dense_(dense), diagonal_(dense.empty() ? n : 0) {}

  void add(std::size_t i, std::size_t j, const T& value) {
    if (dense_.empty() && i != j) {
      entries_.push_back({i, j, value});
    } else {
      T& sum = dense_.empty() ? diagonal_[i] : dense_[i * n_ + j];
      sum = sum + value;
    }
  }

  // Adds a b^T + b a^T.
  void add_products(const SparseVector& a, const SparseVector& b) {
    if (dense_.empty() && a.size() * b.size() > 2 * (a.size() + b.size())) {
      factors_.insert(factors_.end(), {a, b});
      return;
    }
    for (const auto& [i, left] : a) {
      for (const auto& [j, right] : b) {
        const T product = left * right;
        add(i, j, product);
        add(j, i, product);
      }
    }
  }

  // These two need the kept terms. The diagonal leaves out the products of long vectors.
  [[nodiscard]] const std::vector<T>& diagonal() const { return diagonal_; }

  void subtract_times(std::span<const T> x, std::span<T> out) const {
    for (std::size_t i = 0; i < n_; ++i) out[i] = out[i] - diagonal_[i] * x[i];
    for (const auto& [i, j, value] : entries_) out[i] = out[i] - value * x[j];
    for (std::size_t k = 0; k < factors_.size(); ++k) {
      T along{};
      for (const auto& [j, value] : factors_[k ^ 1U]) along = along + value * x[j];
      for (const auto& [i, value] : factors_[k]) out[i] = out[i] - value * along;
    }
  }

 private:
  struct Entry {
    std::size_t i;
    std::size_t j;
    T value;
  };

  std::size_t n_;
  std::span<T> dense_;
  std::vector<T> diagonal_;
  std::vector<Entry> entries_;
  std::vector<SparseVector> factors_;  // in pairs
};

}  // namespace mmc
