#include "libmmc/background/dynamics.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "libmmc/numerics/batch_math.h"
#include "libmmc/numerics/vector.h"
#include "libmmc/support/error.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

// Several chains of additions run side by side.
template <class T>
T sum_of_products(std::span<const T> a, std::span<const T> b) {
  constexpr std::size_t kChains = sizeof(T) == sizeof(double) ? 8 : 1;
  std::array<T, kChains> sums{};
  std::size_t i = 0;
  for (; i + kChains <= a.size(); i += kChains) {
    for (std::size_t chain = 0; chain < kChains; ++chain)
      sums[chain] = sums[chain] + a[i + chain] * b[i + chain];
  }
  T sum{};
  for (std::size_t chain = 0; i > 0 && chain < kChains; ++chain) sum = sum + sums[chain];
  for (; i < a.size(); ++i) sum = sum + a[i] * b[i];
  return sum;
}

// Returns the kinetic energy, and writes the force G^IJ (V_J + Gamma_JKL phidot^K phidot^L).
template <class T>
T curved_force(LocalMetric<T>& metric, std::span<const T> state, std::span<const T> gradient,
               std::span<T> force) {
  const std::span<const T> speed = state.last(force.size());
  metric.move_to(state.first(force.size()), speed);
  metric.lower(speed, force);
  // The diagonal is NaN where the metric has no meaning.
  const T kinetic = 0.5 * sum_of_products<T>(speed, force) + 0 * metric.diagonal()[0];
  metric.connection(speed, force);
  for (std::size_t i = 0; i < force.size(); ++i) force[i] = force[i] + gradient[i];
  metric.raise(force);
  return kinetic;
}

// `force` may be the second half of `rate`.
template <class T>
void fill_rates(std::span<const T> speed, std::span<const T> force, const T& inverse_hubble,
                std::span<T> rate) {
  const std::size_t n = speed.size();
  for (std::size_t i = 0; i < n; ++i) rate[n + i] = -3 * speed[i] - force[i] * inverse_hubble;
  for (std::size_t i = 0; i < n; ++i) rate[i] = speed[i] * inverse_hubble;
}

}  // namespace

double BackgroundState::inner(std::span<const double> a, std::span<const double> b) const {
  if (geometry.metric.empty()) return dot(a, b);
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i)
    sum += a[i] * dot(b, std::span(geometry.metric).subspan(i * b.size()));
  return sum;
}

Dynamics::Dynamics(const Setup& setup, std::span<const double> origin)
    : fields_(setup.fields()),
      origin_(origin.begin(), origin.end()),
      potential_formula_(origin.empty() ? setup.potential : setup.potential->extended(origin)),
      metric_formula_(origin.empty() || !setup.metric ? setup.metric
                                                      : setup.metric->extended(origin)),
      potential_(potential_formula_->evaluator()),
      metric_(metric_formula_ ? metric_formula_->evaluator() : nullptr),
      gradient_(fields_),
      rate_(2 * fields_) {}

Energy Dynamics::rates(std::span<const double> state, std::span<double> rate) {
  const std::span<const double> speed = state.last(fields_);
  const double potential = potential_->gradient(state.first(fields_), gradient_);
  const double kinetic =
      metric_ ? curved_force<double>(metric_->at_point(), state, gradient_, rate.last(fields_))
              : sum_of_products(speed, speed) / 2;
  // The root and the division run side by side.
  const double density = potential + kinetic;
  const double hubble = std::sqrt(density * (1.0 / 3));
  const double inverse_squared = 3 / density;
  fill_rates<double>(speed, metric_ ? rate.last(fields_) : gradient_, hubble * inverse_squared,
                     rate);
  return {potential, hubble, kinetic * inverse_squared};
}

void Dynamics::rates(std::span<const Batch> state, BackgroundBatch& out) {
  const std::span<const Batch> speed = state.last(fields_);
  potential_->hessian(state.first(fields_), out.potential);
  out.rate.resize(2 * fields_);
  const std::span<Batch> force =
      metric_ ? std::span(out.rate).last(fields_) : out.potential.gradient;
  const Batch kinetic =
      metric_ ? curved_force<Batch>(metric_->at_nodes(), state, out.potential.gradient, force)
              : 0.5 * sum_of_products(speed, speed);
  const Batch inverse_squared = filled(3) / (out.potential.value + kinetic);
  out.inverse_hubble = each(inverse_squared, [](double value) { return std::sqrt(value); });
  out.epsilon = kinetic * inverse_squared;
  fill_rates<Batch>(speed, force, out.inverse_hubble, out.rate);
  if (metric_) {
    const std::span<const Batch> diagonal = metric_->at_nodes().diagonal();
    out.metric_diagonal.assign(diagonal.begin(), diagonal.end());
  }
}

BackgroundState Dynamics::background_at(double efolds, std::span<const double> state) {
  const std::size_t n = fields_;
  BackgroundState now;
  static_cast<Energy&>(now) = rates(state, rate_);
  now.efolds = efolds;
  now.phi.assign(state.data(), state.data() + n);
  add_origin(now.phi);
  now.velocity.assign(rate_.data(), rate_.data() + n);
  now.gradient = gradient_;
  now.acceleration = scaled(-1 / (now.hubble * now.hubble), gradient_);
  if (metric_) {
    metric_->components(state.first(n), now.geometry);
    metric_->at_point().raise(now.acceleration);
  }
  add_scaled(now.acceleration, now.epsilon - 3, now.velocity);
  return now;
}

void Dynamics::add_origin(std::span<double> state, double factor) const {
  add_scaled(state.first(origin_.size()), factor, origin_);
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
  const Energy energy = rates(state, rate_);
  const auto finite = [](double value) { return std::isfinite(value); };
  if (std::isfinite(energy.hubble) && std::ranges::all_of(rate_, finite)) {
    return;
  }
  const std::string when = " at N = " + to_text(efolds);
  if (metric_ && std::isnan(metric_->at_point().diagonal()[0])) {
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
