#include "libmmc/observables/delta_n.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "libmmc/numerics/vector.h"
#include "libmmc/support/error.h"

namespace mmc {
namespace {

// A field nearer its minimum than the others roll in this many e-folds counts as sitting in it.
// There the formulas are 0/0, and their limit is zero.
constexpr double kSettledDistance = 1e-6;

// The terms of V at one moment, in units of V at the pivot.
std::vector<SeparableTerm> terms_at(PotentialEvaluator& evaluator, const BackgroundState& now,
                                    double unit) {
  std::vector<SeparableTerm> terms(now.phi.size());
  evaluator.separate(now.phi, terms);
  for (SeparableTerm& term : terms) {
    term = {term.value / unit, term.first / unit, term.second / unit, term.third / unit};
  }
  return terms;
}

// V_I at the pivot less V_I at the end. Where a constant would cancel, it is integrated instead.
double drop(const SeparableTerm& from, const SeparableTerm& to, double distance) {
  if (std::abs(from.value - to.value) > 1e-7 * std::abs(from.value)) {
    return from.value - to.value;
  }
  return distance * ((from.first + to.first) / 2 - distance * (from.second - to.second) / 12);
}

// N_I, and N_IJ N^J.
struct Derivatives {
  Vector first;
  Vector second;
};

Derivatives derivatives_of_n(const Setup& setup, const BackgroundState& pivot,
                             const BackgroundState& end, const std::vector<SeparableTerm>& early,
                             const std::vector<SeparableTerm>& late) {
  const std::size_t n = early.size();
  const bool with_end = !setup.horizon_crossing_approximation;
  const double end_potential = end.potential / pivot.potential;
  double end_slope = 0;
  for (const SeparableTerm& term : late) {
    end_slope += term.first * term.first;
  }
  // At the end, share_I = epsilon_I / epsilon and bend_I = 2 V^2 epsilon_I (1 - eta_I / epsilon).
  Vector share(n);
  Vector bend(n);
  Vector inverse_slope(n);
  Derivatives result{Vector(n), Vector(n)};
  for (std::size_t i = 0; i < n; ++i) {
    if (with_end) {
      share[i] = late[i].first * late[i].first / end_slope;
      bend[i] = share[i] * (end_slope - 2 * end_potential * late[i].second);
    }
    const double settled =
        kSettledDistance * std::sqrt(2 * pivot.epsilon) * std::max(early[i].second, 0.0);
    if (std::abs(early[i].first) > settled) {
      inverse_slope[i] = 1 / early[i].first;
      const double height =
          with_end ? drop(early[i], late[i], pivot.phi[i] - end.phi[i]) + end_potential * share[i]
                   : early[i].value;
      result.first[i] = height * inverse_slope[i];
    }
  }
  // The end adds -M_IJ / (V_I' V_J'), with M_IJ = sum_K bend_K (share_I - d_IK) (share_J - d_JK).
  Vector weight(n);
  std::ranges::transform(result.first, inverse_slope, weight.begin(), std::multiplies());
  const double mean = dot(share, weight);
  double total = 0;
  for (std::size_t k = 0; k < n; ++k) {
    total += bend[k] * (mean - weight[k]);
  }
  for (std::size_t i = 0; i < n; ++i) {
    result.second[i] = (1 - early[i].second * weight[i]) * result.first[i] -
                       (share[i] * total - bend[i] * (mean - weight[i])) * inverse_slope[i];
  }
  return result;
}

// d n_s / dN along the slow-roll flow, on which N_I' = U_IJ N_J with U = d d ln V.
double running(const std::vector<SeparableTerm>& terms, const Vector& gradient) {
  const std::size_t n = terms.size();
  Vector slope(n);
  std::ranges::transform(terms, slope.begin(), &SeparableTerm::first);
  const auto expand = [&](const Vector& vector) {
    Vector result = scaled(-dot(slope, vector), slope);
    for (std::size_t i = 0; i < n; ++i) {
      result[i] += terms[i].second * vector[i];
    }
    return result;
  };
  const Vector flow = expand(gradient);
  const double steepness = dot(slope, slope);
  double change = 2 * dot(flow, slope) * dot(slope, gradient);  // N.U'N
  for (std::size_t i = 0; i < n; ++i) {
    change += (terms[i].second * steepness - terms[i].third * slope[i]) * gradient[i] * gradient[i];
  }
  const double norm = dot(gradient, gradient);
  return 2 * dot(slope, expand(slope)) + (4 * dot(flow, flow) + 2 * change) / norm -
         std::pow(2 * dot(gradient, flow) / norm, 2);
}

}  // namespace

DeltaN slow_roll_delta_n(const Setup& setup, const BackgroundState& pivot,
                         const BackgroundState& end) {
  const std::unique_ptr<PotentialEvaluator> evaluator = setup.potential->evaluator();
  const std::vector<SeparableTerm> early = terms_at(*evaluator, pivot, pivot.potential);
  const auto [first, second] =
      derivatives_of_n(setup, pivot, end, early, terms_at(*evaluator, end, pivot.potential));
  const double norm = dot(first, first);
  double epsilon = 0;
  double mass = 0;
  for (std::size_t i = 0; i < first.size(); ++i) {
    epsilon += early[i].first * early[i].first / 2;
    mass += early[i].second * first[i] * first[i];
  }
  const DeltaN result{
      .amplitude = norm * pivot.potential / (12 * std::numbers::pi * std::numbers::pi),
      .scalar_index = 1 - 2 * epsilon + 2 * (mass - 1) / norm,
      .scalar_running = running(early, first),
      .tensor_ratio = 8 / norm,
      .tensor_index = -2 * epsilon / (1 - epsilon),
      .f_nl = 5.0 / 6 * dot(first, second) / (norm * norm),
      .tau_nl = dot(second, second) / (norm * norm * norm),
  };
  if (!std::isfinite(result.amplitude + result.scalar_running + result.tensor_ratio +
                     result.tau_nl)) {
    throw Error(Reason::kUndefined,
                "slow-roll delta N is undefined: V has no slope at the pivot or at the end");
  }
  return result;
}

}  // namespace mmc
