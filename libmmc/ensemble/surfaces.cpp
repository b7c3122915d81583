#include "libmmc/ensemble/surfaces.h"

#include <Eigen/Cholesky>
#include <cmath>
#include <cstddef>

#include "libmmc/support/error.h"

namespace mmc {
namespace {

std::vector<double> on_sphere(double radius, RandomStream& random, std::size_t dimensions) {
  std::vector<double> point(dimensions);
  double square = 0;
  for (double& x : point) {
    x = random.normal();
    square += x * x;
  }
  const double scale = radius / std::sqrt(square);
  for (double& x : point) {
    x *= scale;
  }
  return point;
}

// The p of V = sum(lambda |phi|^p), for which phi V_I' = p V_I and phi V_I'' = (p - 1) V_I'.
std::optional<double> monomial_power(const Setup& setup) {
  if (setup.metric || !setup.potential->is_separable()) {
    return std::nullopt;
  }
  const auto agree = [](double a, double b) { return std::abs(a - b) < 1e-9 * std::abs(b); };
  const auto potential = setup.potential->evaluator();
  std::vector<SeparableTerm> terms(setup.fields());
  std::optional<double> power;
  for (const double phi : {0.7, 13.0}) {
    potential->separate(std::vector<double>(setup.fields(), phi), terms);
    for (const SeparableTerm& term : terms) {
      const double p = power.value_or(phi * term.first / term.value);
      if (p <= 0 || !agree(phi * term.first / term.value, p) ||
          !agree(1 + phi * term.second / term.first, p)) {
        return std::nullopt;
      }
      power = p;
    }
  }
  return power;
}

}  // namespace

std::vector<double> draw_iso_efolds(const Setup& setup, double efolds, RandomStream& random) {
  const std::optional<double> power = monomial_power(setup);
  if (!power) {
    throw Error(Reason::kBadInput,
                "priors.initial.iso_N: the surface is known only for flat fields with "
                "V = sum(lambda * abs(phi)^p) and one p > 0; for this model, draw phi from a box "
                "and record the crossing of the surface (mmc sample --crossing N)");
  }
  return on_sphere(std::sqrt(2 * *power * efolds), random, setup.fields());
}

std::optional<std::vector<double>> draw_velocity(const Setup& setup, std::span<const double> phi,
                                                 double kinetic_energy, RandomStream& random) {
  std::vector<double> velocity = on_sphere(std::sqrt(2 * kinetic_energy), random, phi.size());
  if (!setup.metric) {
    return velocity;
  }
  Geometry geometry;
  if (!setup.metric->evaluator()->geometry(phi, geometry)) {
    return std::nullopt;
  }
  // With G = U^T U, the components in an orthonormal frame are U dphi/dt.
  const auto n = static_cast<Eigen::Index>(phi.size());
  const Eigen::LLT<Eigen::MatrixXd> factor(Eigen::MatrixXd::Map(geometry.metric.data(), n, n));
  auto components = Eigen::VectorXd::Map(velocity.data(), n);
  components = factor.matrixU().solve(components).eval();
  return velocity;
}

}  // namespace mmc
