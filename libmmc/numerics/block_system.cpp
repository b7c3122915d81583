#include "libmmc/numerics/block_system.h"

#include <algorithm>
#include <cmath>

#include "libmmc/numerics/kernels.h"

namespace mmc {
namespace {

double& entry(Batch* column, std::size_t row) { return column[row / kNodes][row % kNodes]; }

}  // namespace

// Gauss-Jordan elimination with partial pivoting. It moves no rows and works on whole columns,
// with vectors chosen at run time, as Eigen's cannot be. validation/benchmark compares the two.
void BlockSystem::factorize(const Response& response) {
  const std::size_t size = batches_ * kNodes;
  columns_.resize(size * batches_);
  for (std::size_t column = 0; column < size; ++column) {
    for (std::size_t row = 0; row < batches_; ++row) {
      columns_[column * batches_ + row] = response(row, column / kNodes, column % kNodes);
    }
  }
  pivots_.resize(size);
  for (std::size_t row = 0; row < size; ++row) {
    pivots_[row].row = row;
  }
  for (std::size_t step = 0; step < size; ++step) {
    choose_pivot(step);
    eliminate(std::span(columns_).subspan(step * batches_, batches_), pivots_[step].row,
              std::span(columns_).subspan((step + 1) * batches_));
  }
}

// Also turns the step's column into its multipliers.
void BlockSystem::choose_pivot(std::size_t step) {
  Batch* column = &columns_[step * batches_];
  const std::span<Pivot> unused = std::span(pivots_).subspan(step);
  std::iter_swap(unused.begin(), std::ranges::max_element(unused, {}, [&](const Pivot& pivot) {
                   return std::abs(entry(column, pivot.row));
                 }));
  const double inverse = unused.front().inverse = 1 / entry(column, unused.front().row);
  for (Batch& batch : std::span(column, batches_)) {
    for (double& value : batch) {
      value *= inverse;
    }
  }
  entry(column, unused.front().row) = 0;
}

void BlockSystem::solve(std::span<Batch> values) {
  right_.assign(values.begin(), values.end());
  for (std::size_t step = 0; step < pivots_.size(); ++step) {
    eliminate(std::span(columns_).subspan(step * batches_, batches_), pivots_[step].row, right_);
  }
  for (std::size_t step = 0; step < pivots_.size(); ++step) {
    entry(values.data(), step) = entry(right_.data(), pivots_[step].row) * pivots_[step].inverse;
  }
}

}  // namespace mmc
