// The SIMD kernels, dispatched at run time. Lanes are the nodes of one step of one solution, so no
// result depends on what else is being computed.
#pragma once

#include <cstddef>
#include <span>

#include "libmmc/numerics/gauss.h"
#include "libmmc/numerics/structured_matrix.h"

namespace mmc {

// z'' + (E + shift) z + source = 0, over a step of signed length `length`.
struct Oscillator {
  StructuredMatrix coupling;
  const Batch* shift = nullptr;
  const Batch* source = nullptr;  // one batch for each field, or null
  double length = 0;
  double heavy_phase = 0;  // radians by which the heaviest field turns, beyond a massless one
};

// The part of an Oscillator that is the same for every field, z'' + weight z = -force, solved once.
struct CommonPart {
  Batch weight{};
  // z at the nodes is z(0) from_value + z'(0) from_slope - response * force.
  Batch from_value{};
  Batch from_slope{};
  NodeMatrix response{};
};

struct Collocation {
  int iterations = 0;  // 0 if they did not converge
  double error = 0;    // an estimate of the step's relative error
};

// d^2 U / d theta^2 + (1 + (E + shift) / x^2) U = 0 with d theta = x dN, and U = Re(a e^(i theta)).
struct Wave {
  StructuredMatrix coupling;
  const Batch* shift = nullptr;
  const Batch* inverse_x = nullptr;
  double length = 0;
  const Batch* anchor = nullptr;          // the interpolation row of the time at which theta = 0
  const NodeMatrix* integrate = nullptr;  // by N, from the anchor to each node
  bool first_order = false;               // b is zero so far
};

// out[i] = matrix in[i]. The two must not overlap.
void transform(const NodeMatrix& matrix, std::span<const Batch> in, std::span<Batch> out);

// Writes A v to the first n batches of `out`, which needs n + rank.
void apply_matrix(const StructuredMatrix& matrix, std::span<const Batch> vector,
                  std::span<Batch> out);

// A^T B at each node, for row-major matrices with n rows. If the result is known to be `symmetric`,
// half of it is copied.
void transposed_product(std::size_t n, std::span<const Batch> a, std::span<const Batch> b,
                        bool symmetric, std::span<Batch> out);

// One step of Gaussian elimination: from each column, as long as `multipliers`, subtracts those
// times the column's own entry in this row.
void eliminate(std::span<const Batch> multipliers, std::size_t row, std::span<Batch> columns);

// The map from a polynomial's node values to its values at the points t.
void interpolation(const Batch& t, NodeMatrix& out);

// The same for the nodes of [from, to].
void restriction(double from, double to, NodeMatrix& out);

// A weight of zero costs next to nothing, and leaves all the work to the iteration.
void solve_common_part(double length, const Batch& weight, CommonPart& common);

// One Gauss collocation step of order 32, equation (9) of docs/method.md, by Picard iteration on
// what the common part leaves, to the relative `tolerance`. `state` holds z then z' and is
// advanced. `work` needs 2 n + rank batches, and returns z at the nodes in the first n.
Collocation collocate(const Oscillator& equation, const CommonPart& common, double tolerance,
                      std::span<double> state, std::span<Batch> work);

// One more adiabatic order of the slowly varying envelope a and of b = da / d theta:
//   b <- (i / 2) ((E + shift) a / x^2 + db / d theta),   a <- a_0 + integral of b.
// `state` holds U then dU / d theta at the anchor, and fixes a_0. `work` holds Re a, Im a, Re b and
// Im b, n batches each, then 2 n + rank of scratch. `anchored` returns Re b then Im b at the
// anchor.
void refine_envelope(const Wave& equation, std::span<const double> state, std::span<Batch> work,
                     std::span<double> anchored);

}  // namespace mmc
