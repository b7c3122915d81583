#include "libmmc/background/event.h"

#include <algorithm>

namespace mmc {
namespace {

// Adds factor Gamma^K_IJ p_K q^J, where p is the momentum.
void add_transport(const BackgroundState& side, double factor, std::span<const double> q,
                   Vector& sum) {
  const std::size_t n = q.size();
  const std::span<const double> connection = side.geometry.connection;
  const Vector momentum = matrix_times(side.geometry.metric, side.velocity);
  for (std::size_t k = 0; !connection.empty() && k < n; ++k) {
    add_scaled(sum, factor * momentum[k], matrix_times(connection.subspan(k * n * n, n * n), q));
  }
}

// Moves a perturbation along the background by this many e-folds.
void shift_in_time(const BackgroundState& side, double efolds, std::span<double> q,
                   std::span<double> w) {
  add_scaled(q, efolds, side.velocity);
  add_scaled(w, efolds, side.acceleration);
  add_scaled(w, -efolds * side.epsilon, side.velocity);
}

}  // namespace

Vector matrix_times(std::span<const double> matrix, std::span<const double> vector) {
  Vector result(vector.begin(), vector.end());
  for (std::size_t i = 0; !matrix.empty() && i < result.size(); ++i) {
    result[i] = dot(vector, matrix.subspan(i * vector.size()));
  }
  return result;
}

Junction::Junction(Dynamics& dynamics, const Event& event)
    : before_(dynamics.background_at(event.efolds, event.before)),
      after_(dynamics.background_at(event.efolds, event.after)),
      normal_(event.normal),
      jumps_(event.jumps),
      curvature_(event.curvature) {
  if (MetricEvaluator* metric = dynamics.metric()) {
    metric->geometry(std::span(event.before).first(normal_.size()), before_.geometry);
    metric->geometry(std::span(event.after).first(normal_.size()), after_.geometry);
  }
}

// Meanwhile p holds w = P - (phi'.Q) phi' / 2, the perturbation of the velocity in proper time.
void Junction::carry(const BackgroundState& from, const BackgroundState& to, std::span<double> q,
                     std::span<double> p) const {
  add_scaled(p, -from.inner(from.velocity, q) / 2, from.velocity);
  const double delay = -dot(normal_, q) / dot(normal_, from.velocity);
  shift_in_time(from, delay, q, p);
  refract(from, to, q, p);
  shift_in_time(to, -delay, q, p);
  add_scaled(p, to.inner(to.velocity, q) / 2, to.velocity);
}

// On the wall, the momentum changes by lambda s_I, and the energy is conserved.
void Junction::refract(const BackgroundState& from, const BackgroundState& to,
                       std::span<const double> q, std::span<double> w) const {
  Vector momentum = matrix_times(from.geometry.metric, w);
  add_transport(from, 1, q, momentum);
  add_transport(to, -1, q, momentum);
  // Without a jump the energy's change vanishes, and would show only rounding.
  if (jumps_) {
    const double approach = dot(normal_, to.velocity);
    const double lambda =
        (to.inner(to.velocity, to.velocity) - from.inner(from.velocity, to.velocity)) / approach;
    add_scaled(momentum, lambda, matrix_times(curvature_, q));
    const double surplus = from.inner(from.velocity, w) - dot(to.velocity, momentum) +
                           (dot(from.gradient, q) - dot(to.gradient, q)) / (to.hubble * to.hubble);
    add_scaled(momentum, surplus / approach, normal_);
  }
  std::ranges::copy(matrix_times(to.geometry.inverse, momentum), w.begin());
}

}  // namespace mmc
