// A dense linear system whose unknowns are a few batches: the heart of every implicit step.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>

#include "libmmc/support/batch.h"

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

  explicit BlockSystem(std::size_t batches);
  ~BlockSystem();

  void factorize(const Response& response);

  // Replaces the right-hand side by the solution.
  void solve(std::span<Batch> values);

 private:
  struct Factors;
  std::size_t batches_;
  std::unique_ptr<Factors> factors_;
};

}  // namespace mmc
