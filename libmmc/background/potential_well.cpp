#include "libmmc/background/potential_well.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "libmmc/numerics/batch_math.h"
#include "libmmc/numerics/gauss.h"
#include "libmmc/numerics/roots.h"

namespace mmc {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// V and its derivatives along a line.
class Section {
 public:
  explicit Section(Dynamics& dynamics) : dynamics_(dynamics), points_(dynamics.fields()) {}

  // The nodes run from centre - reach to centre + reach.
  void sample(const VectorXd& centre, const VectorXd& reach) {
    for (Eigen::Index i = 0; i < centre.size(); ++i) {
      points_[static_cast<std::size_t>(i)] = centre[i] + reach[i] * (2 * gauss().nodes - 1);
    }
    dynamics_.potential().hessian(points_, batch_);
    batch_.hessian().expand(rows_);
  }

  [[nodiscard]] double value() const { return batch_.value[0]; }
  [[nodiscard]] VectorXd gradient() const { return lane(batch_.gradient, 0); }
  [[nodiscard]] MatrixXd hessian(std::size_t node) const {
    return MatrixXd::Map(lane(rows_, node).data(), std::ssize(points_), std::ssize(points_));
  }

  // Whether a wall, or a feature too narrow for the nodes, may lie on the line.
  bool hides_feature(Walls* walls) {
    FeatureArguments from;
    FeatureArguments to;
    dynamics_.record_arguments({lane(points_, 0).data(), points_.size()}, from);
    dynamics_.record_arguments({lane(points_, kNodes - 1).data(), points_.size()}, to);
    const auto straddled = [](const Batch& side) {
      return !(std::ranges::min(side) * std::ranges::max(side) > 0);
    };
    return dynamics_.step_ratio(from, to) > 2 ||
           (walls != nullptr && std::ranges::any_of(walls->sides(points_), straddled));
  }

 private:
  static VectorXd lane(const std::vector<Batch>& batches, std::size_t node) {
    VectorXd values(batches.size());
    std::ranges::transform(batches, values.data(),
                           [node](const Batch& batch) { return batch[node]; });
    return values;
  }

  Dynamics& dynamics_;
  std::vector<Batch> points_;
  PotentialBatch batch_;
  std::vector<Batch> rows_;
};

}  // namespace

// Newton's step finds the bottom of V's quadratic model. The fields are caught if V keeps close to
// that model out to twice as far as their energy would take them.
std::optional<double> false_vacuum(Dynamics& dynamics, const State& state, const Energy& energy) {
  const auto n = static_cast<Eigen::Index>(dynamics.fields());
  Section section(dynamics);
  section.sample(VectorXd::Map(state.data(), n), VectorXd::Zero(n));
  const Eigen::LLT<MatrixXd> factor(section.hessian(0));
  if (factor.info() != Eigen::Success) return std::nullopt;
  const VectorXd newton = factor.solve(section.gradient());
  const double drop = section.gradient().dot(newton) / 2;
  const double excess = drop + energy.epsilon * energy.hubble * energy.hubble;
  const double floor = energy.potential - drop;
  if (!(8 * excess < floor)) return std::nullopt;
  const MatrixXd axes = factor.matrixU().solve(MatrixXd::Identity(n, n));
  const std::unique_ptr<Walls> walls = dynamics.walls();
  for (Eigen::Index axis = 0; axis < n; ++axis) {
    section.sample(VectorXd::Map(state.data(), n) - newton,
                   2 * std::sqrt(2 * excess) * axes.col(axis));
    if (section.hides_feature(walls.get())) return std::nullopt;
    for (std::size_t node = 0; node < kNodes; ++node) {
      const MatrixXd relative =
          axes.transpose().lazyProduct(section.hessian(node).lazyProduct(axes).eval());
      if (!((relative - MatrixXd::Identity(n, n)).norm() < 0.2)) return std::nullopt;
    }
  }
  return floor;
}

// The last swing has swept all that the field can still reach, so this walks back along it.
bool swings_without_inflating(DenseOutput& dense_output, double efolds, double efolds_left) {
  const Trajectory& trajectory = dense_output.trajectory();
  const double density = 3 * std::pow(dense_output.energy(efolds).hubble, 2);
  double last_slope = 0;
  double later = efolds;
  std::optional<double> floor;
  for (auto step = trajectory.steps.rbegin(); step != trajectory.steps.rend(); ++step) {
    const Batch times = step->start + step->length * (1 - gauss().nodes);
    const BackgroundBatch at = dense_output.background_at_nodes(times);
    for (std::size_t j = 0; j < kNodes; later = times[j++]) {
      const double value = at.potential.value[j];
      const double slope = at.potential.gradient[0][j];
      const double metric = at.metric_diagonal.empty() ? 1 : at.metric_diagonal[0][j];
      if (floor && value >= density) return 1.5 * *floor < density * std::exp(-6 * efolds_left);
      if (!(slope * slope >= 6 * metric * value * value)) return false;
      if (slope * last_slope < 0) {
        if (floor) return false;
        const auto slope_at = [&](double time) {
          return dense_output.background_at(time).gradient[0];
        };
        floor = dense_output.energy(find_root(slope_at, times[j], later)).potential;
      }
      last_slope = slope;
    }
  }
  return false;
}

}  // namespace mmc
