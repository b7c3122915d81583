// A dense linear system whose unknowns are a few batches: the heart of every implicit step.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "libmmc/numerics/batch.h"

namespace mmc {

// The most fields for which a dense solve can pay.
inline constexpr std::size_t kMaxImplicitFields = 32;

// The phase, in radians, that explicit steps cover for the price of one implicit step.
inline double implicit_break_even(std::size_t fields) {
  return 30.0 * static_cast<double>(fields * fields);
}

class BlockSystem {
 public:
  // The effect on batch `row` of the equations of node `node` of unknown batch `column`.
  using Response = std::function<Batch(std::size_t row, std::size_t column, std::size_t node)>;

  explicit BlockSystem(std::size_t batches) : batches_(batches) {}

  void factorize(const Response& response);

  // Replaces the right-hand side by the solution.
  void solve(std::span<Batch> values);

 private:
  struct Pivot {
    std::size_t row = 0;
    double inverse = 0;
  };

  void choose_pivot(std::size_t step);
  std::size_t batches_;
  std::vector<Batch> columns_;
  std::vector<Pivot> pivots_;
  std::vector<Batch> right_;
};

}  // namespace mmc
