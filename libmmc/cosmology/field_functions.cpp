#include "libmmc/cosmology/field_functions.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numbers>

#include "libmmc/numerics/batch_math.h"
#include "libmmc/numerics/gauss.h"

namespace mmc {
namespace {

constexpr double kNotANumber = std::numeric_limits<double>::quiet_NaN();
constexpr double kGenericValue = std::numbers::egamma;
constexpr double kSumRounding = 50 * std::numeric_limits<double>::epsilon();

double first_lane(const StructuredMatrix& matrix, std::size_t i, std::size_t j) {
  if (matrix.dense) {
    return matrix.entries[i * matrix.fields + j][0];
  }
  double sum = i == j ? matrix.entries[i][0] : 0;
  for (std::size_t r = 0; r < matrix.rank; ++r) {
    for (std::size_t s = 0; s < matrix.rank; ++s) {
      sum += matrix.direction(r)[i][0] * matrix.mixing(r, s)[0] * matrix.direction(s)[j][0];
    }
  }
  return sum;
}

}  // namespace

FieldFunctions::FieldFunctions(const Setup& setup, double ln_hubble_scale)
    : setup_(setup),
      separable_(setup.potential->hessian_rank() == 0U || setup.fields() == 1),
      rate_unit_(std::exp(-ln_hubble_scale)),
      potential_(setup.potential->evaluator()),
      metric_(setup.metric ? setup.metric->evaluator() : nullptr),
      rates_(fields()),
      gradient_(fields()),
      integrals_(fields()),
      lanes_(fields()),
      gradients_(fields()) {
  if (!setup.reheating) {
    return;
  }
  Vector anywhere(fields());
  for (std::size_t i = 0; i < fields(); ++i) {
    anywhere[i] = kGenericValue / std::sqrt(static_cast<double>(i) + 2);
  }
  std::map<const Potential*, std::size_t> places;
  for (std::size_t i = 0; i < setup.reheating->decay_rates.size(); ++i) {
    const Potential& rate = *setup.reheating->decay_rates[i];
    std::unique_ptr<PotentialEvaluator> evaluator = rate.evaluator();
    rates_[i] = rate_unit_ * evaluator->gradient(anywhere, gradient_);
    // A formula without features is constant if it is level at a generic point.
    Vector features;
    evaluator->record_arguments(anywhere, features);
    if (features.empty() &&
        std::ranges::all_of(gradient_, [](double slope) { return slope == 0; })) {
      continue;
    }
    const auto [place, is_new] = places.try_emplace(&rate, varying_.size());
    if (is_new) {
      varying_.push_back({std::move(evaluator), {}, Vector(fields())});
    }
    varying_[place->second].fields.push_back(i);
  }
}

const Vector& FieldFunctions::gradient(const Vector& phi) {
  potential_->gradient(phi, gradient_);
  return gradient_;
}

void FieldFunctions::spread(const Vector& phi) {
  std::ranges::transform(phi, lanes_.begin(), filled);
}

void FieldFunctions::evaluate_hessian(const Vector& phi) {
  spread(phi);
  potential_->hessian(lanes_, hessian_);
}

double FieldFunctions::hessian(const Eigenstate& a, const Eigenstate& b) const {
  const StructuredMatrix matrix = hessian_.hessian();
  double sum = 0;
  double size = 0;
  for (const Eigenstate::Component& left : a.components) {
    for (const Eigenstate::Component& right : b.components) {
      const double term = left.vector * first_lane(matrix, left.field, right.field) * right.vector;
      sum += term;
      size += std::abs(term);
    }
  }
  return std::abs(sum) > kSumRounding * size ? sum : 0;
}

void FieldFunctions::metric(std::span<const double> phi, Vector& metric, Vector& slopes) {
  const std::size_t n = fields();
  slopes.assign(n * n * n, 0);
  if (!metric_->geometry(phi, geometry_)) {
    metric.assign(n * n, kNotANumber);
    return;
  }
  metric = geometry_.metric;
  // d_K G_IJ = G_IL Gamma^L_JK + G_JL Gamma^L_IK.
  for (std::size_t entry = 0; entry < n * n; ++entry) {
    const std::size_t i = entry / n;
    const double* connection = &geometry_.connection[entry % n * n * n];
    for (std::size_t j = 0; j < n && metric[entry] != 0; ++j) {
      for (std::size_t k = 0; k < n; ++k) {
        const double term = metric[entry] * connection[j * n + k];
        slopes[(k * n + i) * n + j] += term;
        slopes[(k * n + j) * n + i] += term;
      }
    }
  }
}

double FieldFunctions::inertia(const Vector& phi, const Eigenstate& a, const Eigenstate& b) {
  if (!metric_) {
    return &a == &b ? 1 : 0;  // The eigenstates are then orthonormal.
  }
  return metric_->geometry(phi, geometry_) ? a.between(geometry_.metric.data(), fields(), b)
                                           : kNotANumber;
}

const Vector& FieldFunctions::decay_rates(std::span<const double> phi) {
  for (VaryingRate& rate : varying_) {
    const double value = rate_unit_ * rate.evaluator->gradient(phi, rate.gradient);
    for (double& slope : rate.gradient) {
      slope *= rate_unit_;
    }
    for (const std::size_t field : rate.fields) {
      rates_[field] = value;
    }
  }
  return rates_;
}

void FieldFunctions::slopes(const Vector& base, std::span<const Eigenstate> states,
                            std::span<const Batch> x, std::span<Batch> out) {
  // Independent fields can all be moved at once.
  const std::size_t together = independent() ? states.size() : 1;
  for (std::size_t first = 0; first < states.size(); first += together) {
    spread(base);
    for (std::size_t a = first; a < first + together; ++a) {
      for (const Eigenstate::Component& c : states[a].components) {
        lanes_[c.field] = lanes_[c.field] + c.vector * x[a];
      }
    }
    potential_->gradients(lanes_, gradients_);
    for (std::size_t a = first; a < first + together; ++a) {
      out[a] = {};
      for (const Eigenstate::Component& c : states[a].components) {
        out[a] = out[a] + c.vector * gradients_[c.field];
      }
    }
  }
}

std::span<const FieldFunctions::Height> FieldFunctions::heights(const Vector& base,
                                                                std::span<const Eigenstate> states,
                                                                std::span<const double> x) {
  const GaussRule& rule = gauss();
  nodes_.resize(states.size());
  slopes_.resize(states.size());
  heights_.resize(states.size());
  std::ranges::transform(x, nodes_.begin(), [&](double end) { return end * rule.nodes; });
  slopes(base, states, nodes_, slopes_);
  for (std::size_t a = 0; a < states.size(); ++a) {
    heights_[a] = {x[a] * dot(rule.weights, slopes_[a]), dot(rule.at_end, slopes_[a])};
  }
  return heights_;
}

const Vector& FieldFunctions::line_integrals(std::span<const double> from,
                                             std::span<const double> to) {
  const GaussRule& rule = gauss();
  for (std::size_t i = 0; i < fields(); ++i) {
    lanes_[i] = from[i] + (to[i] - from[i]) * rule.nodes;
  }
  potential_->gradients(lanes_, gradients_);
  for (std::size_t i = 0; i < fields(); ++i) {
    integrals_[i] = (to[i] - from[i]) * dot(rule.weights, gradients_[i]);
  }
  return integrals_;
}

}  // namespace mmc
