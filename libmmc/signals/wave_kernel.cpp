#include "libmmc/signals/wave_kernel.h"

#include <gsl/gsl_integration.h>
#include <gsl/gsl_sf_legendre.h>

#include <algorithm>
#include <cmath>

namespace mmc {
namespace {

constexpr std::size_t kCellNodes = 8;
constexpr double kPiSquared = std::numbers::pi * std::numbers::pi;
using CellRow = std::array<double, kCellNodes>;

// Gauss's rule on [0, 1]. With `log` and `log_squared` in place of ln t and its square, it is exact
// for those times a polynomial of degree 7: equation (4).
struct LogarithmicRule {
  CellRow nodes;
  CellRow weights;
  CellRow log;
  CellRow log_squared;
};

LogarithmicRule make_logarithmic_rule() {
  LogarithmicRule rule{};
  // GSL holds this order in a static table, and its polynomials are safe inside [-1, 1].
  gsl_integration_glfixed_table* table = gsl_integration_glfixed_table_alloc(kCellNodes);
  for (std::size_t j = 0; j < kCellNodes; ++j) {
    gsl_integration_glfixed_point(0, 1, j, &rule.nodes[j], &rule.weights[j], table);
    rule.log[j] = -1;
    rule.log_squared[j] = 2;
    double harmonic = 0;  // H_(n-1)
    for (int n = 1; n < static_cast<int>(kCellNodes); ++n) {
      const double term =
          -(2.0 * n + 1) / (n * (n + 1)) * gsl_sf_legendre_Pl(n, 1 - 2 * rule.nodes[j]);
      rule.log[j] += term;
      rule.log_squared[j] -= 2 * term * (2 * harmonic + 1.0 / n + 1.0 / (n + 1));
      harmonic += 1.0 / n;
    }
  }
  gsl_integration_glfixed_table_free(table);
  return rule;
}

const LogarithmicRule& logarithmic_rule() {
  static const LogarithmicRule rule = make_logarithmic_rule();
  return rule;
}

// The factors of the kernel that depend on s alone.
struct SumNode {
  double s;
  double weight;    // times (s^2 - 1)^2
  double log;       // ln |3 - s^2|
  double constant;  // what multiplies c^2 besides the square of the logarithm
};

SumNode sum_node(const Cell& cell, std::size_t i) {
  const LogarithmicRule& rule = logarithmic_rule();
  const double width = cell.s_high - cell.s_low;
  const double s = cell.s_high == kResonance ? cell.s_high - width * rule.nodes[i]
                                             : cell.s_low + width * rule.nodes[i];
  const double weight = width * rule.weights[i] * (s * s - 1) * (s * s - 1);
  const double step = cell.s_low >= kResonance ? kPiSquared : 0;
  if (cell.touches_resonance()) {
    return {s, weight, std::log((s + kResonance) * width) + rule.log[i],
            step + rule.log_squared[i] - rule.log[i] * rule.log[i]};
  }
  return {s, weight, std::log(std::abs(3 - s * s)), step};
}

// Those that depend on d alone.
struct DifferenceNodes {
  CellRow d;
  CellRow weight;  // times (1 - d^2)^2
  CellRow log;     // ln(3 - d^2)
};

DifferenceNodes difference_nodes(const Cell& cell) {
  const LogarithmicRule& rule = logarithmic_rule();
  const double width = cell.d_high - cell.d_low;
  DifferenceNodes nodes{};
  for (std::size_t j = 0; j < kCellNodes; ++j) {
    const double d = cell.d_low + width * rule.nodes[j];
    nodes.d[j] = d;
    nodes.weight[j] = width * rule.weights[j] * (1 - d * d) * (1 - d * d);
    nodes.log[j] = std::log(3 - d * d);
  }
  return nodes;
}

// Equation (3), times the weights.
CellRow kernel_row(const SumNode& sum, const DifferenceNodes& difference) {
  CellRow row{};
  for (std::size_t j = 0; j < kCellNodes; ++j) {
    const double d = difference.d[j];
    const double c = (sum.s * sum.s + d * d) / 2 - 3;
    const double product = (sum.s - d) * (sum.s + d);
    const double real = c * (sum.log - difference.log[j]) - product;
    const double factor = c / ((product * product) * (product * product));
    row[j] = 192 * sum.weight * difference.weight[j] * factor * factor *
             (real * real + sum.constant * c * c);
  }
  return row;
}

}  // namespace

CellIntegral integrate_cell(const Cell& cell, double x, const OctaveTable& power,
                            ValidModes valid) {
  const DifferenceNodes difference = difference_nodes(cell);
  const bool all_valid = x * cell.v_low() >= valid.first && x * cell.u_high() <= valid.last;
  CellIntegral integral;
  for (std::size_t i = 0; i < kCellNodes; ++i) {
    const SumNode sum = sum_node(cell, i);
    const CellRow kernel = kernel_row(sum, difference);
    for (std::size_t j = 0; j < kCellNodes; ++j) {
      const double upper = x * ((sum.s + difference.d[j]) / 2);
      const double lower = x * ((sum.s - difference.d[j]) / 2);
      const double term = kernel[j] * power(upper) * power(lower);
      integral.kernel += kernel[j];
      integral.value += term;
      if (!all_valid) {
        integral.below += lower < valid.first ? term : 0;
        integral.above += upper > valid.last ? term : 0;
      }
    }
  }
  return integral;
}

// With L = ln |3 - s^2|, I^2 / 12 is below 3 (L^2 + pi^2) at the resonance, and tends to
// 12 (L^2 + pi^2) / s^4 above it. The rest of the kernel is below both s^2 - 1 and 1 - d^2,
// squared.
double kernel_bound(const Cell& cell) {
  const double width = cell.s_high - cell.s_low;
  const double log = std::log(std::max(1 / width, cell.s_high * cell.s_high));
  const double s = std::max(cell.s_low, kResonance);
  const double angle =
      std::min(cell.s_high * cell.s_high - 1, 1 - cell.d_low * cell.d_low) / (s * s);
  return 27 * (log * log + kPiSquared) * angle * angle * width * (cell.d_high - cell.d_low);
}

}  // namespace mmc
