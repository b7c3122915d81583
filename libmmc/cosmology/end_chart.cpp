#include "libmmc/cosmology/end_chart.h"

#include <cmath>

#include "libmmc/cosmology/era.h"
#include "libmmc/support/error.h"

namespace mmc {
namespace {

// In e-folds, for the central difference of the connection.
constexpr double kConnectionStep = 1e-5;

// out^I += factor Gamma^I_JK a^J b^K.
void add_turn(const Vector& connection, double factor, const Vector& a, const Vector& b,
              Vector& out) {
  const std::size_t n = a.size();
  for (std::size_t pair = 0; pair * n < connection.size(); ++pair) {
    out[pair / n] += factor * a[pair % n] * dot(std::span(connection).subspan(pair * n, n), b);
  }
}

// out_J -= covector_I Gamma^I_JK b^K.
void subtract_turn(const Vector& connection, const Vector& covector, const Vector& b, Vector& out) {
  const std::size_t n = b.size();
  for (std::size_t pair = 0; pair * n < connection.size(); ++pair) {
    out[pair % n] -= covector[pair / n] * dot(std::span(connection).subspan(pair * n, n), b);
  }
}

Vector part_of(const Vector& whole, std::size_t part, std::size_t n) {
  const std::span<const double> values = std::span(whole).subspan(part * n, n);
  return {values.begin(), values.end()};
}

Geometry geometry_at(const Setup& setup, const Vector& phi) {
  Geometry geometry;
  if (setup.metric && !setup.metric->evaluator()->geometry(phi, geometry)) {
    throw Error(Reason::kBadMetric,
                "the metric is not positive definite just beyond the end of inflation");
  }
  return geometry;
}

Vector lower(const Geometry& geometry, const Vector& vector) {
  Vector covector = vector;
  for (std::size_t i = 0; i * vector.size() < geometry.metric.size(); ++i) {
    covector[i] = dot(std::span(geometry.metric).subspan(i * vector.size(), vector.size()), vector);
  }
  return covector;
}

}  // namespace

EndChart::EndChart(const Setup& setup, const BackgroundState& end)
    : setup_(setup),
      end_(end),
      frame_(end),
      connection_(geometry_at(setup, end.phi).connection),
      connection_rate_(connection_.size()) {
  for (const double step : {kConnectionStep, -kConnectionStep}) {
    Vector phi = end.phi;
    add_scaled(phi, step, end.velocity);
    add_scaled(connection_rate_, 1 / (2 * step), geometry_at(setup, phi).connection);
  }
}

// phi = phi_0 + Q - Gamma Q Q / 2, and its derivative by N.
EndPoint EndChart::point(const Vector& perturbation) const {
  const std::size_t n = end_.phi.size();
  const Vector offset = frame_.to_vector(part_of(perturbation, 0, n));
  Vector offset_rate = frame_.to_vector(part_of(perturbation, 1, n));
  add_turn(connection_, -1, end_.velocity, offset, offset_rate);
  Vector state = end_.phi;
  add_scaled(state, 1, offset);
  add_turn(connection_, -0.5, offset, offset, state);
  Vector velocity = end_.velocity;
  add_scaled(velocity, 1, offset_rate);
  add_turn(connection_rate_, -0.5, offset, offset, velocity);
  add_turn(connection_, -1, offset, offset_rate, velocity);

  double hubble = end_.hubble;
  if (largest_magnitude(perturbation) > 0) {
    Vector gradient(n);
    const double epsilon = dot(velocity, lower(geometry_at(setup_, state), velocity)) / 2;
    hubble = std::sqrt(setup_.potential->evaluator()->gradient(state, gradient) / (3 - epsilon));
  }
  state.resize(decay_state_size(n));
  add_scaled(std::span(state).subspan(n, n), hubble, velocity);
  EndPoint point = point_at_state(std::move(state));
  point.offset = offset;
  point.offset_rate = std::move(offset_rate);
  return point;
}

EndPoint EndChart::point_at_state(Vector state) const {
  const std::size_t n = end_.phi.size();
  EndPoint point;
  point.flow.resize(state.size());
  Dynamics dynamics(setup_);
  const Energy energy =
      dynamics.rates(std::span(state).first(2 * n), std::span(point.flow).first(2 * n));
  point.hubble = energy.hubble;
  point.epsilon = energy.epsilon;

  const Geometry geometry = geometry_at(setup_, part_of(state, 0, n));
  const Vector speed = part_of(state, 1, n);
  const Vector momentum = lower(geometry, speed);
  point.kinetic_gradient.resize(n);
  subtract_turn(geometry.connection, momentum, scaled(-1, speed), point.kinetic_gradient);
  point.kinetic_gradient.insert(point.kinetic_gradient.end(), momentum.begin(), momentum.end());
  point.kinetic_gradient.resize(state.size());

  Vector gradient(state.size());
  dynamics.potential().gradient(std::span(state).first(n), std::span(gradient).first(n));
  add_scaled(gradient, 1, point.kinetic_gradient);
  point.ln_density_gradient = scaled(1 / (3 * energy.hubble * energy.hubble), gradient);
  point.state = std::move(state);
  return point;
}

Vector EndChart::pull_back(const EndPoint& point, const Vector& covector) const {
  const std::size_t n = end_.phi.size();
  // dphi/dt = H phi', and at a fixed phi', d ln H^2 = d ln rho / (1 - epsilon / 3).
  const double by_ln_hubble = dot(part_of(covector, 1, n), part_of(point.state, 1, n));
  Vector gradient = covector;
  add_scaled(gradient, by_ln_hubble / (2 * (1 - point.epsilon / 3)), point.ln_density_gradient);
  const Vector by_phi = part_of(gradient, 0, n);
  const Vector by_velocity = scaled(point.hubble, part_of(gradient, 1, n));

  Vector by_rate = by_velocity;
  subtract_turn(connection_, by_velocity, point.offset, by_rate);
  Vector by_offset = by_phi;
  subtract_turn(connection_, by_phi, point.offset, by_offset);
  subtract_turn(connection_rate_, by_velocity, point.offset, by_offset);
  subtract_turn(connection_, by_velocity, point.offset_rate, by_offset);
  subtract_turn(connection_, by_rate, end_.velocity, by_offset);
  Vector result = frame_.from_covector(by_offset);
  const Vector second = frame_.from_covector(by_rate);
  result.insert(result.end(), second.begin(), second.end());
  return result;
}

Vector condition_gradient(const Setup& setup, const EndPoint& point, double efolds) {
  const std::size_t n = setup.fields();
  const Vector velocity = part_of(point.flow, 0, n);
  Vector variables = part_of(point.state, 0, n);
  variables.insert(variables.end(), velocity.begin(), velocity.end());
  variables.insert(variables.end(), {point.epsilon, efolds});
  Vector slopes(variables.size());
  setup.end.surface->evaluator()->gradient(variables, slopes);
  if (slopes.back() != 0) {
    throw Error(Reason::kBadInput,
                "end.surface: condition needs an end.when that does not mention N, which no local "
                "universe can know; write it in the fields");
  }
  // phi' = (dphi/dt) / H, and epsilon is the kinetic energy over H^2.
  const double by_epsilon = slopes[2 * n];
  const Vector by_velocity = part_of(slopes, 1, n);
  Vector gradient = part_of(slopes, 0, n);
  gradient.resize(point.state.size());
  add_scaled(std::span(gradient).subspan(n, n), 1 / point.hubble, by_velocity);
  add_scaled(gradient, by_epsilon / (point.hubble * point.hubble), point.kinetic_gradient);
  add_scaled(gradient, -dot(by_velocity, velocity) / 2 - by_epsilon * point.epsilon,
             point.ln_density_gradient);
  return gradient;
}

}  // namespace mmc
