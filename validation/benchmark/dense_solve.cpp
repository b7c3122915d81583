// One dense system of an implicit step, solved by the core's elimination and by Eigen's LU.
#include <Eigen/LU>
#include <cmath>
#include <vector>

// NOLINTNEXTLINE(bugprone-suspicious-include): the library exports no C++.
#include "libmmc/numerics/block_system.cpp"

namespace {

Eigen::MatrixXd random_matrix(std::size_t batches) {
  const auto size = static_cast<Eigen::Index>(batches * mmc::kNodes);
  return Eigen::MatrixXd::Random(size, size);
}

}  // namespace

// Both return the largest error in a solution that should be all ones.
extern "C" double solve_by_eigen(std::size_t batches, int repeats) {
  const Eigen::MatrixXd matrix = random_matrix(batches);
  const Eigen::VectorXd right = matrix.rowwise().sum();
  Eigen::PartialPivLU<Eigen::MatrixXd> lu;
  Eigen::VectorXd solution;
  for (int i = 0; i < repeats; ++i) {
    solution = lu.compute(matrix).solve(right);
  }
  return (solution.array() - 1).abs().maxCoeff();
}

extern "C" double solve_by_libmmc(std::size_t batches, int repeats) {
  const Eigen::MatrixXd matrix = random_matrix(batches);
  const Eigen::VectorXd right = matrix.rowwise().sum();
  mmc::BlockSystem system(batches);
  std::vector<mmc::Batch> values(batches);
  auto solution = Eigen::VectorXd::Map(values.front().data(), right.size());
  for (int i = 0; i < repeats; ++i) {
    system.factorize([&](std::size_t row, std::size_t column, std::size_t node) {
      mmc::Batch batch;
      const std::size_t first = ((column * mmc::kNodes + node) * batches + row) * mmc::kNodes;
      std::copy_n(matrix.data() + first, mmc::kNodes, batch.begin());
      return batch;
    });
    solution = right;
    system.solve(values);
  }
  return (solution.array() - 1).abs().maxCoeff();
}
