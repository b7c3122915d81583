// A symmetric matrix at the nodes, either dense or diagonal plus low rank. The second form makes a
// step of a many-field model cost O(n).
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "libmmc/numerics/batch.h"

namespace mmc {

// A view of an n by n matrix A. `entries` holds either A_IJ at [I * n + J], or the diagonal, then
// `rank` vectors u_r, then a symmetric M_rs, with A = diagonal + u_r M_rs u_s^T.
struct StructuredMatrix {
  std::size_t fields = 0;
  std::size_t rank = 0;
  bool dense = false;
  const Batch* entries = nullptr;

  [[nodiscard]] std::size_t size() const {
    return dense ? fields * fields : fields * (1 + rank) + rank * rank;
  }
  [[nodiscard]] const Batch* direction(std::size_t r) const { return entries + (1 + r) * fields; }
  [[nodiscard]] const Batch& mixing(std::size_t r, std::size_t s) const {
    return direction(rank)[r * rank + s];
  }

  // Writes A + shift by rows, whatever the form.
  void expand(std::vector<Batch>& rows, const Batch& shift = {}) const;

  [[nodiscard]] Batch element(std::size_t i, std::size_t j) const;
  [[nodiscard]] Batch trace() const;
  // A v, which costs O(n) in the second form.
  [[nodiscard]] std::vector<Batch> times(std::span<const Batch> vector) const;

  // A bound on sum_J |A_IJ| weights_J for each I, at the first node.
  [[nodiscard]] std::vector<double> row_bounds(std::span<const double> weights) const;
};

}  // namespace mmc
