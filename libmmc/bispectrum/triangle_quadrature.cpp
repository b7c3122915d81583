#include "libmmc/bispectrum/triangle_quadrature.h"

#include <gsl/gsl_integration.h>

#include <algorithm>
#include <cmath>

namespace mmc {
namespace {

// 1/Mpc: multipoles from about 3 to 2800.
constexpr double kLeastCmbK = 2e-4;
constexpr double kMostCmbK = 0.2;
// In triangles squeezed by more than this, only the local template has any weight.
constexpr double kStrongSqueezing = 14;

struct Abscissa {
  double k;
  double weight;
};

// GSL holds rules of 2 to 20 nodes in static tables, so no call can fail.
std::vector<Abscissa> gauss_points(std::size_t count, double from, double to) {
  std::vector<Abscissa> points(count);
  gsl_integration_glfixed_table* table = gsl_integration_glfixed_table_alloc(count);
  for (std::size_t i = 0; i < count; ++i) {
    gsl_integration_glfixed_point(from, to, i, &points[i].k, &points[i].weight, table);
  }
  gsl_integration_glfixed_table_free(table);
  return points;
}

// The range of the middle side changes its form at k3 = k1 / 2. Below that, the rule is in ln k3.
std::vector<Abscissa> shortest_sides(std::size_t order, double k1) {
  std::vector<Abscissa> points = gauss_points(order + 1, k1 / 2, k1);
  const double split = std::max(kLeastCmbK, k1 / kStrongSqueezing);
  for (const auto& [from, to] : {std::pair(kLeastCmbK, split), std::pair(split, k1 / 2)}) {
    for (const auto& [ln_k, weight] : gauss_points(order, std::log(from), std::log(to))) {
      if (weight > 0) points.push_back({std::exp(ln_k), std::exp(ln_k) * weight});
    }
  }
  return points;
}

void add_triangle(TriangleQuadrature& rule, Abscissa first, Abscissa second, Abscissa third) {
  rule.triangles.push_back({first.k, second.k, third.k});
  rule.weights.push_back(first.weight * second.weight * third.weight /
                         (first.k + second.k + third.k));
}

}  // namespace

TriangleQuadrature gauss_triangles(std::size_t order) {
  TriangleQuadrature rule;
  // The square root of k1 tames its logarithms. The corner left out is 4e-6 of the whole.
  for (const auto& [root, weight] :
       gauss_points(order, std::sqrt(2 * kLeastCmbK), std::sqrt(kMostCmbK))) {
    const Abscissa first{root * root, 2 * root * weight};
    for (const Abscissa third : shortest_sides(order, first.k)) {
      const double least = std::max(third.k, first.k - third.k);
      for (const Abscissa second : gauss_points(order, least, first.k)) {
        add_triangle(rule, first, second, third);
      }
    }
  }
  return rule;
}

TriangleQuadrature grid_triangles(std::size_t wavenumbers) {
  // Cells are even in the square root of k, so no oscillation in k can alias to a smooth function.
  const auto at = [&](std::size_t cell, double fraction) {
    const double t = (static_cast<double>(cell) + fraction) / static_cast<double>(wavenumbers);
    return std::pow(std::lerp(std::sqrt(kLeastCmbK), std::sqrt(kMostCmbK), t), 2);
  };
  const auto cell = [&](std::size_t i) { return Abscissa{at(i, 0.5), at(i, 1) - at(i, 0)}; };
  TriangleQuadrature rule;
  for (std::size_t i = 0; i < wavenumbers; ++i) {
    for (std::size_t l = 0; l < i; ++l) {
      // Each middle side that closes the triangle stands for the part of its range nearest to it.
      const double least = std::max(cell(l).k, cell(i).k - cell(l).k);
      for (std::size_t j = l; j <= i; ++j) {
        if (cell(j).k < least) continue;
        const double from = j > l && cell(j - 1).k >= least ? at(j, 0) : least;
        add_triangle(rule, cell(i), {cell(j).k, std::min(at(j, 1), cell(i).k) - from}, cell(l));
      }
    }
  }
  return rule;
}

}  // namespace mmc
