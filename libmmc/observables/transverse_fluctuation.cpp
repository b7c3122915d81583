#include "libmmc/observables/transverse_fluctuation.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "libmmc/numerics/batch_math.h"

namespace mmc {
namespace {

// The lightest direction is sought among this many axes, those of least mass, which keeps the cost
// linear in the number of fields. Any subspace bounds mu^2 from above, so there is no false alarm.
constexpr std::size_t kMostAxes = 8;
// A trajectory that leaves a ridge from an offset d ends with fluctuations H / (2 pi d) times as
// fast as the fields. Up to this ratio it does leave, and P_R shows the cost; beyond, it has
// stayed.
constexpr double kStayingRatio = 100;
// Less growth than this is no instability: in ultra-slow roll, H / 2 pi itself outruns the fields.
constexpr double kLeastGrowth = 3;

using Components = std::vector<Batch>;

Batch contract(const Components& a, const Components& b) {
  Batch sum{};
  for (std::size_t i = 0; i < a.size(); ++i) {
    sum = sum + a[i] * b[i];
  }
  return sum;
}

// mu^2 at kNodes times, by the Rayleigh-Ritz method.
class LightestMass {
 public:
  LightestMass(const Setup& setup, DenseOutput& dense_output, const Batch& times)
      : dense_output_(dense_output),
        curved_(setup.metric != nullptr),
        nodes_(dense_output.background_at_nodes(times)),
        n_(setup.fields()),
        mass_(nodes_.potential.hessian()),
        velocity_(nodes_.rate.begin(), nodes_.rate.begin() + static_cast<std::ptrdiff_t>(n_)),
        momentum_(lowered(velocity_)) {
    if (curved_) {
      Components tidal;
      dense_output.covariant_hessian(entries_);
      dense_output.tidal(tidal);
      for (std::size_t i = 0; i < tidal.size(); ++i) {
        entries_[i] = entries_[i] - tidal[i] / (nodes_.inverse_hubble * nodes_.inverse_hubble);
      }
      mass_ = {n_, 0, true, entries_.data()};
    }
  }

  [[nodiscard]] const BackgroundBatch& nodes() const { return nodes_; }

  double at(std::size_t node) {
    const std::vector<std::size_t> axes = lightest_axes(node);
    if (axes != axes_) {
      project(axes);
    }
    const auto size = static_cast<Eigen::Index>(axes.size());
    const auto lane = [&](const Components& matrix) -> Eigen::MatrixXd {
      return Eigen::MatrixXd::NullaryExpr(size, size, [&](Eigen::Index a, Eigen::Index b) {
        return matrix[static_cast<std::size_t>(a * size + b)][node];
      });
    };
    const Eigen::GeneralizedSelfAdjointEigenSolver<Eigen::MatrixXd> solver(
        lane(projected_mass_), lane(projected_metric_), Eigen::EigenvaluesOnly);
    // Where the fields are at rest, there is no direction to be across.
    return std::isfinite(solver.eigenvalues()[0]) ? solver.eigenvalues()[0] : 0;
  }

 private:
  Components lowered(const Components& vector) {
    Components covector = vector;
    if (curved_) {
      dense_output_.lower(vector, covector);
    }
    return covector;
  }

  // The axis nearest the motion is left out, since the others then span all that is across it.
  [[nodiscard]] std::vector<std::size_t> lightest_axes(std::size_t node) const {
    const auto length2 = [&](std::size_t i) {
      return curved_ ? nodes_.metric_diagonal[i][node] : 1;
    };
    std::vector<std::size_t> axes(n_);
    std::iota(axes.begin(), axes.end(), 0);
    axes.erase(std::ranges::max_element(axes, {}, [&](std::size_t i) {
      return std::abs(momentum_[i][node] * velocity_[i][node]);
    }));
    if (axes.size() > kMostAxes) {
      std::vector<double> masses(n_);
      for (const std::size_t i : axes) {
        masses[i] = mass_.element(i, i)[node] / length2(i);
      }
      std::ranges::partial_sort(axes, axes.begin() + kMostAxes, {},
                                [&](std::size_t i) { return masses[i]; });
      axes.resize(kMostAxes);
      std::ranges::sort(axes);
    }
    return axes;
  }

  // The metric and mu^2 between the axes' parts across the trajectory, for which omega = -V_s / H^2
  // phi'.
  void project(const std::vector<std::size_t>& axes) {
    axes_ = axes;
    const Batch speed2 = contract(velocity_, momentum_);
    const Batch inverse2 = nodes_.inverse_hubble * nodes_.inverse_hubble;
    std::vector<Components> across;
    for (const std::size_t axis : axes) {
      Components& vector = across.emplace_back(n_);
      std::ranges::transform(velocity_, vector.begin(),
                             [&](const Batch& v) { return -1 * v * momentum_[axis] / speed2; });
      vector[axis] = 1 + vector[axis];
    }
    projected_mass_.clear();
    projected_metric_.clear();
    for (const Components& a : across) {
      const Components force = mass_.times(a);
      const Components covector = lowered(a);
      const Batch turn = 3 * contract(a, nodes_.potential.gradient) * inverse2 / speed2;
      for (const Components& b : across) {
        projected_mass_.push_back(
            (contract(force, b) + turn * contract(b, nodes_.potential.gradient)) * inverse2);
        projected_metric_.push_back(contract(covector, b));
      }
    }
  }

  DenseOutput& dense_output_;
  bool curved_;
  const BackgroundBatch& nodes_;
  std::size_t n_;
  Components entries_;
  StructuredMatrix mass_;
  Components velocity_;
  Components momentum_;
  std::vector<std::size_t> axes_;
  Components projected_mass_;
  Components projected_metric_;
};

// The equation's coefficients over one of the background's steps, which resolve them.
struct Interval {
  double end;
  double length;
  double mass2;
  double epsilon;
  double hubble;
};

std::vector<Interval> intervals(const Setup& setup, const Trajectory& trajectory, double since,
                                Budget& budget) {
  const auto n = static_cast<double>(setup.fields());
  const Budget::Task task(budget, "the mass across the trajectory", 1e10 * setup.precision.work);
  DenseOutput dense_output(setup, trajectory);
  const std::vector<Step>& steps = trajectory.steps;
  std::vector<Interval> found;
  for (std::size_t first = trajectory.step_at(since); first < steps.size(); first += kNodes) {
    budget.spend(2e4 + n * (4e3 + (setup.metric ? 100 * n * n : 0)));
    Batch ends;
    Batch lengths;
    for (std::size_t j = 0; j < kNodes; ++j) {
      const Step& step = steps[std::min(first + j, steps.size() - 1)];
      ends[j] = std::min(step.start + step.length, trajectory.end);
      lengths[j] = ends[j] - std::max(step.start, since);
    }
    LightestMass mass(setup, dense_output, ends - 0.5 * lengths);
    for (std::size_t j = 0; j < kNodes && first + j < steps.size(); ++j) {
      found.push_back({ends[j], lengths[j], mass.at(j), mass.nodes().epsilon[j],
                       1 / mass.nodes().inverse_hubble[j]});
    }
  }
  return found;
}

struct Fluctuation {
  double value = 1;
  double slope = 0;

  // The exact solution for constant coefficients.
  void advance(const Interval& interval) {
    const double kappa = (3 - interval.epsilon) / 2;
    const double square = kappa * kappa - interval.mass2;
    const double rate = std::max(std::sqrt(std::abs(square)), 1e-8);
    const double angle =
        square > 0 ? std::min(rate * interval.length, 200.0) : rate * interval.length;
    const double even = square > 0 ? std::cosh(angle) : std::cos(angle);
    const double odd = (square > 0 ? std::sinh(angle) : std::sin(angle)) / rate;
    const double damping = std::exp(-kappa * interval.length);
    *this = {damping * (even * value + odd * (slope + kappa * value)),
             damping * (even * slope - odd * (kappa * slope + interval.mass2 * value))};
  }

  // The amplitude, whatever the phase of an oscillation.
  [[nodiscard]] double size(const Interval& interval) const {
    return std::hypot(value, slope / std::sqrt(9 + std::abs(interval.mass2)));
  }
};

}  // namespace

std::optional<double> ridge_departure(const Setup& setup, const Trajectory& trajectory,
                                      double ln_hubble_scale, Budget& budget) {
  Fluctuation fluctuation{0, 0};
  for (const Interval& interval : intervals(setup, trajectory, trajectory.start(), budget)) {
    // New modes leave the horizon all the time, so the fluctuation is never less than theirs.
    const double fresh = interval.hubble * std::exp(ln_hubble_scale) / (2 * std::numbers::pi);
    if (fluctuation.size(interval) < fresh) {
      fluctuation = {fresh, 0};
    }
    const double before = fluctuation.size(interval);
    fluctuation.advance(interval);
    if (interval.mass2 < 0 && fluctuation.size(interval) > std::max(before, kLeastGrowth * fresh) &&
        std::abs(fluctuation.slope) > kStayingRatio * std::sqrt(2 * interval.epsilon)) {
      return interval.end;
    }
  }
  return std::nullopt;
}

double surviving_fluctuation(const Setup& setup, const Trajectory& trajectory, double since,
                             Budget& budget) {
  Fluctuation fluctuation;
  double size = 1;
  for (const Interval& interval : intervals(setup, trajectory, since, budget)) {
    fluctuation.advance(interval);
    size = fluctuation.size(interval);
    if (size > 1e100) {
      break;
    }
  }
  return size;
}

}  // namespace mmc
