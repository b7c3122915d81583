#include "libmmc/observables/bundle_width.h"

#include <algorithm>
#include <cmath>

#include "libmmc/numerics/batch_math.h"
#include "libmmc/numerics/gauss.h"

namespace mmc {
namespace {

// Sixteen Gauss nodes are exact to order 32, and each step is good to order 8.
constexpr std::size_t kStepsPerQuadrature = 4;

// Tr d d ln V, covariantly, at the dense output's latest nodes.
Batch laplacian(DenseOutput& dense_output, const BackgroundBatch& at_nodes) {
  const PotentialBatch& potential = at_nodes.potential;
  const std::size_t n = potential.gradient.size();
  Batch trace = potential.hessian().trace();
  std::vector<Batch> uphill = potential.gradient;
  if (!at_nodes.metric_diagonal.empty()) {
    std::vector<Batch> hessian;
    std::vector<Batch> mixed;
    dense_output.covariant_hessian(hessian);
    dense_output.raise(hessian, mixed);
    dense_output.raise(potential.gradient, uphill);
    trace = StructuredMatrix{n, 0, true, mixed.data()}.trace();
  }
  for (std::size_t i = 0; i < n; ++i)
    trace = trace - uphill[i] / potential.value * potential.gradient[i];
  return trace / potential.value;
}

// The integral of the delta function in the Laplacian at a kink: [V^I] s_I / (V ds/dN).
double across_kink(DenseOutput& dense_output, const Event& event) {
  const Junction junction = dense_output.junction(event);
  const BackgroundState& before = junction.before();
  if (event.jumps) {
    throw Error(Reason::kUndefined,
                "the bundle width is undefined, since V or the metric jumps on the trajectory");
  }
  Vector change = junction.after().gradient;
  add_scaled(change, -1, before.gradient);
  const Vector normal = matrix_times(before.geometry.inverse, event.normal);
  // A kink in the metric has no delta function in the connection, so it adds nothing.
  return dot(change, normal) / (before.potential * dot(event.normal, before.velocity));
}

}  // namespace

double ln_bundle_width(const Setup& setup, const Trajectory& trajectory, Budget& budget) {
  const Budget::Task task(budget, "the bundle width", 2e10 * setup.precision.work);
  DenseOutput dense_output(setup, trajectory);
  if (trajectory.last_kink) {
    throw Error(Reason::kUndefined,
                "the bundle width is undefined, since V has a kink that cannot be located");
  }
  const std::vector<Step>& steps = trajectory.steps;
  const double tolerance = setup.precision.tolerance;
  const auto quadrature = [&](const auto& self, double from, double to, int halvings) -> double {
    budget.spend(3000 + 2000 * static_cast<double>(setup.fields()));
    const BackgroundBatch& at_nodes =
        dense_output.background_at_nodes(from + (to - from) * gauss().nodes);
    const Batch dilation = laplacian(dense_output, at_nodes);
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
  auto event = trajectory.events.begin();
  for (double from = trajectory.start(); from < trajectory.end;) {
    for (; event != trajectory.events.end() && event->efolds <= from; ++event)
      sum -= across_kink(dense_output, *event);
    const std::size_t next = trajectory.step_at(from) + kStepsPerQuadrature;
    const double to = std::min(next < steps.size() ? steps[next].start : trajectory.end,
                               event != trajectory.events.end() ? event->efolds : trajectory.end);
    sum += quadrature(quadrature, from, to, 30);
    from = to;
  }
  return sum;
}

}  // namespace mmc
