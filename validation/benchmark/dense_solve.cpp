// A dense system of an implicit step, solved by the core's elimination.
#include <algorithm>
#include <vector>

#include "libmmc/numerics/block_system.h"

// The matrix is stored by columns. Replaces the right-hand side by the solution.
extern "C" void solve(const double* matrix, double* right, std::size_t size, int repeats) {
  const std::size_t batches = size / mmc::kNodes;
  mmc::BlockSystem system(batches);
  std::vector<mmc::Batch> values(batches);
  for (int i = 0; i < repeats; ++i) {
    system.factorize([&](std::size_t row, std::size_t column, std::size_t node) {
      mmc::Batch batch;
      const std::size_t first = ((column * mmc::kNodes + node) * batches + row) * mmc::kNodes;
      std::copy_n(matrix + first, mmc::kNodes, batch.begin());
      return batch;
    });
    for (std::size_t row = 0; row < batches; ++row) {
      std::copy_n(right + row * mmc::kNodes, mmc::kNodes, values[row].begin());
    }
    system.solve(values);
  }
  for (std::size_t row = 0; row < batches; ++row) {
    std::ranges::copy(values[row], right + row * mmc::kNodes);
  }
}
