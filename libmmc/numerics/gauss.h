// Polynomials of degree kNodes - 1 on [0, 1], held as their values at the Gauss-Legendre nodes.
#pragma once

#include <array>

#include "libmmc/numerics/batch.h"

namespace mmc {

// A linear map between batches, stored by columns.
using NodeMatrix = std::array<Batch, kNodes>;

struct GaussRule {
  Batch nodes;
  Batch weights;         // dot with values: the integral over [0, 1]
  Batch double_weights;  // the double integral
  Batch lagrange_scale;  // 1 / prod_m (t_j - t_m)
  Batch at_start;        // the value at 0
  Batch at_end;          // the value at 1
  NodeMatrix integrate;  // from 0 to each node
  NodeMatrix integrate_twice;
  NodeMatrix differentiate;
  NodeMatrix to_legendre;              // the coefficients of P_n(2 t - 1)
  std::array<Batch, 2> last_legendre;  // its last two rows
};

const GaussRule& gauss();

// The same operations for discontinuous Galerkin steps, whose polynomial may jump at t = 0. They
// have order 31 and are L-stable: an oscillation too fast for the nodes dies, whatever the step.
struct DampedRule {
  NodeMatrix integrate;
  NodeMatrix integrate_twice;
  Batch end_slope;  // dot with the change since the start: the slope at 1
};

const DampedRule& damped();

// Dot this with a batch for its polynomial's value at t.
Batch interpolation_row(double t);

// The largest of the four highest Legendre coefficients: about the error of the polynomial as an
// approximation to the function that was sampled. Infinite if a value is not finite.
double tail(const Batch& values);

// sum_n coefficients[n] P_n(2 t - 1).
double legendre_series(const Batch& coefficients, double t);

Batch operator*(const NodeMatrix& matrix, const Batch& values);

inline double dot(const Batch& a, const Batch& b) {
  // Four chains of additions run side by side.
  std::array<double, 4> sums{};
  for (std::size_t j = 0; j < kNodes; j += 4) {
    for (std::size_t lane = 0; lane < 4; ++lane) {
      sums[lane] += a[j + lane] * b[j + lane];
    }
  }
  return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

}  // namespace mmc
