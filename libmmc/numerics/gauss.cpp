#include "libmmc/numerics/gauss.h"

#include <gsl/gsl_integration.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "libmmc/numerics/kernels.h"

namespace mmc {
namespace {

// The matrices are built in extended precision, so that they are right to the last bit.
using Wide = long double;
using Polynomials = std::array<Wide, kNodes + 1>;

// P_0(s) to P_kNodes(s).
Polynomials legendre_values(Wide s) {
  Polynomials p{1, s};
  for (std::size_t n = 1; n < kNodes; ++n) {
    p[n + 1] = ((2 * n + 1) * s * p[n] - n * p[n - 1]) / (n + 1);
  }
  return p;
}

void fill_nodes(GaussRule& rule) {
  // GSL holds this order in a static table, so nothing is allocated and no call can fail.
  gsl_integration_glfixed_table* table = gsl_integration_glfixed_table_alloc(kNodes);
  for (std::size_t j = 0; j < kNodes; ++j) {
    gsl_integration_glfixed_point(0, 1, j, &rule.nodes[j], &rule.weights[j], table);
    rule.double_weights[j] = rule.weights[j] * (1 - rule.nodes[j]);
  }
  gsl_integration_glfixed_table_free(table);
}

void fill_lagrange(GaussRule& rule) {
  const Batch& t = rule.nodes;
  std::array<Wide, kNodes> scale{};
  for (std::size_t j = 0; j < kNodes; ++j) {
    Wide product = 1;
    Wide at_start = 1;
    Wide at_end = 1;
    Wide slope = 0;
    for (std::size_t m = 0; m < kNodes; ++m) {
      if (m != j) {
        product *= Wide{t[j]} - t[m];
        at_start *= -Wide{t[m]};
        at_end *= 1 - Wide{t[m]};
        slope += 1 / (Wide{t[j]} - t[m]);
      }
    }
    scale[j] = 1 / product;
    rule.lagrange_scale[j] = static_cast<double>(scale[j]);
    rule.at_start[j] = static_cast<double>(at_start / product);
    rule.at_end[j] = static_cast<double>(at_end / product);
    rule.differentiate[j][j] = static_cast<double>(slope);
  }
  for (std::size_t j = 0; j < kNodes; ++j) {
    for (std::size_t i = 0; i < kNodes; ++i) {
      if (i != j) {
        rule.differentiate[j][i] = static_cast<double>(scale[j] / scale[i] / (Wide{t[i]} - t[j]));
      }
    }
  }
}

void fill_integrals(GaussRule& rule) {
  std::array<Polynomials, kNodes> p{};
  for (std::size_t j = 0; j < kNodes; ++j) {
    p[j] = legendre_values(2 * Wide{rule.nodes[j]} - 1);
  }
  for (std::size_t j = 0; j < kNodes; ++j) {
    for (std::size_t i = 0; i < kNodes; ++i) {
      rule.to_legendre[j][i] = static_cast<double>((2 * i + 1) * p[j][i] * rule.weights[j]);
      // The integral of (2 n + 1) P_n is P_(n+1) - P_(n-1).
      Wide sum = rule.nodes[i];
      for (std::size_t n = 1; n < kNodes; ++n) {
        sum += p[j][n] * (p[i][n + 1] - p[i][n - 1]) / 2;
      }
      rule.integrate[j][i] = static_cast<double>(sum * rule.weights[j]);
    }
  }
  for (std::size_t j = 0; j < kNodes; ++j) {
    for (std::size_t i = 0; i < kNodes; ++i) {
      Wide sum = 0;
      for (std::size_t m = 0; m < kNodes; ++m) {
        sum += Wide{rule.integrate[m][i]} * rule.integrate[j][m];
      }
      rule.integrate_twice[j][i] = static_cast<double>(sum);
    }
    rule.last_legendre[0][j] = rule.to_legendre[j][kNodes - 2];
    rule.last_legendre[1][j] = rule.to_legendre[j][kNodes - 1];
  }
}

}  // namespace

const GaussRule& gauss() {
  static const GaussRule rule = [] {
    GaussRule built{};
    fill_nodes(built);
    fill_lagrange(built);
    fill_integrals(built);
    return built;
  }();
  return rule;
}

const DampedRule& damped() {
  static const DampedRule rule = [] {
    const GaussRule& plain = gauss();
    const auto count = static_cast<double>(kNodes);
    DampedRule built{plain.integrate, {}, {}};
    // The integral gains P_15(t) P_15(t') / 2.
    for (std::size_t j = 0; j < kNodes; ++j) {
      for (std::size_t i = 0; i < kNodes; ++i) {
        const double last = plain.last_legendre[1][i] / plain.weights[i] / (2 * count - 1);
        built.integrate[j][i] += last * plain.last_legendre[1][j] / (4 * count - 2);
      }
      built.end_slope[j] = dot(plain.at_end, plain.differentiate[j]) - count * plain.at_start[j];
    }
    transform(built.integrate, built.integrate, built.integrate_twice);
    return built;
  }();
  return rule;
}

Batch interpolation_row(double t) {
  const GaussRule& rule = gauss();
  Batch row = rule.lagrange_scale;
  double before = 1;
  double after = 1;
  for (std::size_t j = 0; j < kNodes; ++j) {
    const std::size_t mirror = kNodes - 1 - j;
    row[j] *= before;
    row[mirror] *= after;
    before *= t - rule.nodes[j];
    after *= t - rule.nodes[mirror];
  }
  return row;
}

double tail(const Batch& values) {
  const Batch coefficients = gauss().to_legendre * values;
  if (!std::isfinite(coefficients[0])) {
    return std::numeric_limits<double>::infinity();
  }
  double largest = 0;
  for (std::size_t n = kNodes - 4; n < kNodes; ++n) {
    largest = std::max(largest, std::abs(coefficients[n]));
  }
  return largest;
}

double legendre_series(const Batch& coefficients, double t) {
  const double s = 2 * t - 1;
  double previous = 1;
  double current = s;
  double sum = coefficients[0] + coefficients[1] * s;
  for (std::size_t n = 1; n + 1 < kNodes; ++n) {
    const double ratio = static_cast<double>(n) / static_cast<double>(n + 1);
    const double next = (1 + ratio) * s * current - ratio * previous;
    previous = current;
    current = next;
    sum += coefficients[n + 1] * next;
  }
  return sum;
}

Batch operator*(const NodeMatrix& matrix, const Batch& values) {
  Batch result;
  transform(matrix, {&values, 1}, {&result, 1});
  return result;
}

}  // namespace mmc
