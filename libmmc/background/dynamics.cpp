#include "libmmc/background/dynamics.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>

#include "libmmc/numerics/batch_math.h"
#include "libmmc/numerics/wide.h"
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
  // Several chains of additions run side by side.
  std::array<double, kShortestWideRun> sums{};
  std::size_t i = 0;
  for (; i + sums.size() <= a.size(); i += sums.size()) {
    for (std::size_t lane = 0; lane < sums.size(); ++lane) {
      sums[lane] += a[i + lane] * a[i + lane];
    }
  }
  double sum = i > 0 ? std::reduce(sums.begin(), sums.end()) : 0;
  for (; i < a.size(); ++i) {
    sum += a[i] * a[i];
  }
  return sum;
}

void flat_rates(std::size_t n, double inverse_hubble, const double* __restrict speed,
                const double* __restrict gradient, double* __restrict velocity,
                double* __restrict acceleration) {
  for (std::size_t i = 0; i < n; ++i) {
    velocity[i] = speed[i] * inverse_hubble;
    acceleration[i] = -3 * speed[i] - gradient[i] * inverse_hubble;
  }
}

void flat_batch_rates(std::span<const Batch> state, const Batch& scale, BackgroundBatch& at_nodes,
                      std::span<Batch> rate) {
  const std::size_t n = state.size() / 2;
  Batch speed_squared{};
  for (const Batch& speed : state.subspan(n)) {
    speed_squared = speed_squared + speed * speed;
  }
  const Batch inverse_squared = filled(3) / (at_nodes.potential.value + 0.5 * speed_squared);
  at_nodes.inverse_hubble = each(inverse_squared, [](double value) { return std::sqrt(value); });
  at_nodes.epsilon = 0.5 * speed_squared * inverse_squared;
  const Batch time = scale * at_nodes.inverse_hubble;
  const Batch friction = -3 * scale;
  for (std::size_t i = 0; i < n; ++i) {
    rate[i] = state[n + i] * time;
    rate[n + i] = state[n + i] * friction - at_nodes.potential.gradient[i] * time;
  }
}

}  // namespace

double BackgroundState::inner(std::span<const double> a, std::span<const double> b) const {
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
  const auto fill = [&] {
    flat_rates(n, inverse_hubble, &state[n], gradient_.data(), rate.data(), &rate[n]);
  };
  n < kShortestWideRun ? fill() : run_widest(fill);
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

void Dynamics::rates(std::span<const Batch> state, BackgroundBatch& out) {
  potential_->hessian(state.first(fields_), out.potential);
  out.rate.resize(2 * fields_);
  batch_rates(state, filled(1), out, out.rate);
}

void Dynamics::scaled_rates(std::span<const Batch> state, const Batch& scale,
                            std::span<Batch> rate) {
  stage_.potential.gradient.resize(fields_);
  stage_.potential.value = potential_->gradients(state.first(fields_), stage_.potential.gradient);
  batch_rates(state, scale, stage_, rate);
}

void Dynamics::batch_rates(std::span<const Batch> state, const Batch& scale,
                           BackgroundBatch& at_nodes, std::span<Batch> rate) {
  if (!metric_) {
    run_widest([&] { flat_batch_rates(state, scale, at_nodes, rate); });
    return;
  }
  at_nodes.geometry.resize(kNodes);
  for (std::size_t j = 0; j < kNodes; ++j) {
    const auto lane = [j](const Batch& batch) { return batch[j]; };
    std::ranges::transform(state, lane_state_.begin(), lane);
    std::ranges::transform(at_nodes.potential.gradient, gradient_.begin(), lane);
    const Energy energy =
        curved_rates(at_nodes.potential.value[j], lane_state_, lane_rate_, at_nodes.geometry[j]);
    at_nodes.inverse_hubble[j] = 1 / energy.hubble;
    at_nodes.epsilon[j] = energy.epsilon;
    for (std::size_t i = 0; i < rate.size(); ++i) {
      rate[i][j] = scale[j] * lane_rate_[i];
    }
  }
}

BackgroundState Dynamics::background_at(double efolds, std::span<const double> state) {
  const std::size_t n = fields_;
  BackgroundState now;
  static_cast<Energy&>(now) = rates(state, lane_rate_);
  now.efolds = efolds;
  now.phi.assign(state.data(), state.data() + n);
  now.velocity.assign(lane_rate_.data(), lane_rate_.data() + n);
  now.gradient = gradient_;
  now.geometry = geometry_;
  now.acceleration.resize(n);
  for (std::size_t i = 0; i < n; ++i) {
    now.acceleration[i] = lane_rate_[n + i] / now.hubble + now.epsilon * lane_rate_[i];
    if (metric_ && std::isfinite(now.hubble)) {
      now.acceleration[i] +=
          quadratic_form(&geometry_.connection[i * n * n], now.velocity, now.velocity);
    }
  }
  return now;
}

void Dynamics::record_arguments(std::span<const double> state, FeatureArguments& arguments) {
  potential_->record_arguments(state.first(fields_), arguments.potential);
  if (metric_) {
    metric_->record_arguments(state.first(fields_), arguments.metric);
  }
}

double Dynamics::step_ratio(const FeatureArguments& from, const FeatureArguments& to) const {
  return std::max(potential_->step_ratio(from.potential, to.potential),
                  metric_ ? metric_->step_ratio(from.metric, to.metric) : 0.0);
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

}  // namespace mmc
