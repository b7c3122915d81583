#include "libmmc/spectral/block_system.h"

#include <Eigen/LU>

namespace mmc {
namespace {

using Nodes = Eigen::Matrix<double, kNodes, 1>;

Eigen::Index offset(std::size_t batch, std::size_t node = 0) {
  return static_cast<Eigen::Index>(batch * kNodes + node);
}

}  // namespace

struct BlockSystem::Factors {
  Eigen::MatrixXd matrix;
  Eigen::VectorXd right;
  Eigen::VectorXd solution;
  Eigen::PartialPivLU<Eigen::MatrixXd> lu;
};

BlockSystem::BlockSystem(std::size_t batches) : batches_(batches) {}

BlockSystem::~BlockSystem() = default;

void BlockSystem::factorize(const Response& response) {
  if (!factors_) {
    factors_ = std::make_unique<Factors>();
    factors_->matrix.resize(offset(batches_), offset(batches_));
    factors_->right.resize(offset(batches_));
  }
  for (std::size_t column = 0; column < batches_; ++column) {
    for (std::size_t node = 0; node < kNodes; ++node) {
      for (std::size_t row = 0; row < batches_; ++row) {
        const Batch values = response(row, column, node);
        factors_->matrix.block<kNodes, 1>(offset(row), offset(column, node)) =
            Nodes::Map(values.data());
      }
    }
  }
  factors_->lu.compute(factors_->matrix);
}

void BlockSystem::solve(std::span<Batch> values) {
  for (std::size_t i = 0; i < batches_; ++i) {
    factors_->right.segment<kNodes>(offset(i)) = Nodes::Map(values[i].data());
  }
  factors_->solution = factors_->lu.solve(factors_->right);
  for (std::size_t i = 0; i < batches_; ++i) {
    Nodes::Map(values[i].data()) = factors_->solution.segment<kNodes>(offset(i));
  }
}

}  // namespace mmc
