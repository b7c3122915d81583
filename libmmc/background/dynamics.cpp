#include "libmmc/background/dynamics.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "libmmc/support/error.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();

double quadratic_form(const double* matrix, std::span<const double> a, std::span<const double> b) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    sum += a[i] * std::inner_product(b.begin(), b.end(), matrix + i * b.size(), 0.0);
  }
  return sum;
}

double squared_length(std::span<const double> a) {
  return std::transform_reduce(a.begin(), a.end(), a.begin(), 0.0);
}

}  // namespace

double Moment::inner(std::span<const double> a, std::span<const double> b) const {
  return geometry.metric.empty() ? std::inner_product(a.begin(), a.end(), b.begin(), 0.0)
                                 : quadratic_form(geometry.metric.data(), a, b);
}

Dynamics::Dynamics(const Setup& setup)
    : fields_(setup.fields()),
      potential_(setup.potential->evaluator()),
      metric_(setup.metric ? setup.metric->evaluator() : nullptr),
      gradient_(fields_),
      lane_state_(2 * fields_),
      lane_rate_(2 * fields_) {}

Energy Dynamics::rates(std::span<const double> state, std::span<double> rate) {
  const std::size_t n = fields_;
  const double potential = potential_->gradient(state.first(n), gradient_);
  if (metric_) {
    return curved_rates(potential, state, rate, geometry_);
  }
  const double kinetic = squared_length(state.subspan(n)) / 2;
  // The root and the division run side by side.
  const double density = potential + kinetic;
  const double hubble = std::sqrt(density * (1.0 / 3));
  const double inverse_squared = 3 / density;
  const double inverse_hubble = hubble * inverse_squared;
  for (std::size_t i = 0; i < n; ++i) {
    rate[i] = state[n + i] * inverse_hubble;
    rate[n + i] = -3 * state[n + i] - gradient_[i] * inverse_hubble;
  }
  return {potential, hubble, kinetic * inverse_squared};
}

Energy Dynamics::curved_rates(double potential, std::span<const double> state,
                              std::span<double> rate, Geometry& geometry) {
  const std::size_t n = fields_;
  if (!metric_->geometry(state.first(n), geometry)) {
    std::ranges::fill(rate, kNaN);
    return {potential, kNaN, kNaN};
  }
  const std::span<const double> speed = state.subspan(n);
  const double kinetic = quadratic_form(geometry.metric.data(), speed, speed) / 2;
  const double hubble = std::sqrt((potential + kinetic) / 3);
  for (std::size_t i = 0; i < n; ++i) {
    const double force =
        std::inner_product(gradient_.begin(), gradient_.end(), &geometry.inverse[i * n], 0.0) +
        quadratic_form(&geometry.connection[i * n * n], speed, speed);
    rate[i] = speed[i] / hubble;
    rate[n + i] = -3 * speed[i] - force / hubble;
  }
  return {potential, hubble, kinetic / (hubble * hubble)};
}

void Dynamics::rates(std::span<const Batch> state, MomentBatch& out) {
  const std::size_t n = fields_;
  potential_->hessian(state.first(n), out.potential);
  out.rate.resize(2 * n);
  if (metric_) {
    out.geometry.resize(kNodes);
    for (std::size_t j = 0; j < kNodes; ++j) {
      std::ranges::transform(state, lane_state_.begin(), [j](const Batch& b) { return b[j]; });
      std::ranges::transform(out.potential.gradient, gradient_.begin(),
                             [j](const Batch& b) { return b[j]; });
      const Energy energy =
          curved_rates(out.potential.value[j], lane_state_, lane_rate_, out.geometry[j]);
      out.inverse_hubble[j] = 1 / energy.hubble;
      out.epsilon[j] = energy.epsilon;
      for (std::size_t i = 0; i < 2 * n; ++i) {
        out.rate[i][j] = lane_rate_[i];
      }
    }
    return;
  }
  Batch kinetic{};
  for (const Batch& speed : state.subspan(n)) {
    for (std::size_t j = 0; j < kNodes; ++j) {
      kinetic[j] += speed[j] * speed[j] / 2;
    }
  }
  Batch inverse_hubble;
  for (std::size_t j = 0; j < kNodes; ++j) {
    const double inverse_squared = 3 / (out.potential.value[j] + kinetic[j]);
    inverse_hubble[j] = std::sqrt(inverse_squared);
    out.epsilon[j] = kinetic[j] * inverse_squared;
  }
  out.inverse_hubble = inverse_hubble;
  for (std::size_t i = 0; i < n; ++i) {
    const Batch speed = state[n + i];
    const Batch gradient = out.potential.gradient[i];
    for (std::size_t j = 0; j < kNodes; ++j) {
      out.rate[i][j] = speed[j] * inverse_hubble[j];
    }
    for (std::size_t j = 0; j < kNodes; ++j) {
      out.rate[n + i][j] = -3 * speed[j] - gradient[j] * inverse_hubble[j];
    }
  }
}

Moment Dynamics::moment(double efolds, std::span<const double> state) {
  const std::size_t n = fields_;
  Moment moment;
  static_cast<Energy&>(moment) = rates(state, lane_rate_);
  moment.efolds = efolds;
  moment.phi.assign(state.data(), state.data() + n);
  moment.velocity.assign(lane_rate_.data(), lane_rate_.data() + n);
  moment.gradient = gradient_;
  moment.geometry = geometry_;
  moment.acceleration.resize(n);
  for (std::size_t i = 0; i < n; ++i) {
    moment.acceleration[i] = lane_rate_[n + i] / moment.hubble + moment.epsilon * lane_rate_[i];
    if (metric_ && std::isfinite(moment.hubble)) {
      moment.acceleration[i] +=
          quadratic_form(&geometry_.connection[i * n * n], moment.velocity, moment.velocity);
    }
  }
  return moment;
}

void Dynamics::mark(std::span<const double> state, Marks& marks) {
  potential_->mark(state.first(fields_), marks.potential);
  if (metric_) {
    metric_->mark(state.first(fields_), marks.metric);
  }
}

double Dynamics::stride(const Marks& from, const Marks& to) const {
  return std::max(potential_->stride(from.potential, to.potential),
                  metric_ ? metric_->stride(from.metric, to.metric) : 0.0);
}

void Dynamics::require_valid(double efolds, std::span<const double> state) {
  const Energy energy = rates(state, lane_rate_);
  const auto finite = [](double value) { return std::isfinite(value); };
  if (std::isfinite(energy.hubble) && std::ranges::all_of(lane_rate_, finite)) {
    return;
  }
  const std::string when = " at N = " + to_text(efolds);
  if (metric_ && !metric_->geometry(state.first(fields_), geometry_)) {
    throw Error(Reason::kBadMetric, "the metric is not positive definite" + when);
  }
  if (!std::isfinite(energy.potential) || !std::ranges::all_of(gradient_, finite)) {
    throw Error(Reason::kBadPotential, "the potential or its gradient is not finite" + when);
  }
  throw Error(Reason::kBadPotential, "the energy density is not positive and finite" + when +
                                         ", where V = " + to_text(energy.potential));
}

void Dynamics::require_inside_tables(double efolds, std::span<const double> state) {
  if (const auto table = potential_->table_left(state.first(fields_))) {
    throw Error(Reason::kOutsideTable,
                "the trajectory has left the table of '" + *table + "' by N = " + to_text(efolds));
  }
}

void expand_hessian(const PotentialBatch& potential, std::vector<Batch>& dense) {
  if (!potential.dense.empty()) {
    dense = potential.dense;
    return;
  }
  const std::size_t n = potential.gradient.size();
  const std::size_t rank = potential.directions.size() / n;
  dense.assign(n * n, Batch{});
  for (std::size_t i = 0; i < n; ++i) {
    dense[i * n + i] = potential.diagonal[i];
  }
  for (std::size_t pair = 0; pair < rank * rank; ++pair) {
    for (std::size_t entry = 0; entry < n * n; ++entry) {
      const Batch& left = potential.directions[pair / rank * n + entry / n];
      const Batch& right = potential.directions[pair % rank * n + entry % n];
      for (std::size_t j = 0; j < kNodes; ++j) {
        dense[entry][j] += left[j] * potential.mixing[pair][j] * right[j];
      }
    }
  }
}

}  // namespace mmc
