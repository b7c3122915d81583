#include "libmmc/observables/bundle_width.h"

#include <algorithm>
#include <cmath>

#include "libmmc/numerics/batch_math.h"
#include "libmmc/numerics/gauss.h"

namespace mmc {
namespace {

// Sixteen Gauss nodes are exact to order 32, and each step is good to order 8.
constexpr std::size_t kStepsPerQuadrature = 4;

// Tr d d ln V, covariantly.
Batch curved_laplacian(const BackgroundBatch& at_nodes) {
  const PotentialBatch& potential = at_nodes.potential;
  const std::size_t n = potential.gradient.size();
  std::vector<Batch> hessian;
  potential.hessian().expand(hessian);
  Batch trace{};
  for (std::size_t j = 0; j < kNodes; ++j) {
    const Geometry& geometry = at_nodes.geometry[j];
    for (std::size_t entry = 0; entry < n * n; ++entry) {
      double term = hessian[entry][j] - potential.gradient[entry / n][j] / potential.value[j] *
                                            potential.gradient[entry % n][j];
      for (std::size_t k = 0; k < n; ++k) {
        term -= geometry.connection[k * n * n + entry] * potential.gradient[k][j];
      }
      trace[j] += geometry.inverse[entry] * term / potential.value[j];
    }
  }
  return trace;
}

Batch flat_laplacian(const PotentialBatch& potential) {
  Batch trace = potential.hessian().trace();
  for (const Batch& slope : potential.gradient) {
    trace = trace - slope / potential.value * slope;
  }
  return trace / potential.value;
}

}  // namespace

double ln_bundle_width(const Setup& setup, const Trajectory& trajectory, Budget& budget) {
  const Budget::Task task(budget, "the bundle width", 2e10 * setup.precision.work);
  DenseOutput dense_output(setup, trajectory);
  const std::vector<Step>& steps = trajectory.steps;
  const double tolerance = setup.precision.tolerance;
  const auto quadrature = [&](const auto& self, double from, double to, int halvings) -> double {
    budget.spend(3000 + 2000 * static_cast<double>(setup.fields()));
    const BackgroundBatch& at_nodes =
        dense_output.background_at_nodes(from + (to - from) * gauss().nodes);
    const Batch dilation =
        setup.metric ? curved_laplacian(at_nodes) : flat_laplacian(at_nodes.potential);
    if (!(std::ranges::min(at_nodes.potential.value) > 0) || halvings == 0) {
      throw Error(
          Reason::kUndefined,
          "the bundle width is undefined, since V reaches zero or is not smooth on the trajectory");
    }
    if (tail(dilation) * (to - from) <=
        tolerance * (1 + largest_magnitude(dilation) * (to - from))) {
      return -(to - from) * dot(gauss().weights, dilation);
    }
    const double middle = (from + to) / 2;
    return self(self, from, middle, halvings - 1) + self(self, middle, to, halvings - 1);
  };
  double sum = 0;
  for (std::size_t first = 0; first < steps.size(); first += kStepsPerQuadrature) {
    const std::size_t next = first + kStepsPerQuadrature;
    sum += quadrature(quadrature, steps[first].start,
                      next < steps.size() ? steps[next].start : trajectory.end, 30);
  }
  return sum;
}

}  // namespace mmc
