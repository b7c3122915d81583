// Real solutions z of the mode equation, each standing for one linear output.
//
// The product z.y' - z'.y with a mode y is constant in time. So an output f = l_Q.Q + l_P.Q' at the
// end is carried backwards by the z with l_P = m z and l_Q = m (kappa z - z'), kappa = m' / m: one
// vector of 2 n numbers in place of the paper's complex mode matrix. These are equations (5) and
// (6) of docs/method.md.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "libmmc/numerics/vector.h"

namespace mmc {

enum class Sector : std::uint8_t { kScalar, kTensor };

// m' / m.
inline double kappa(double epsilon) { return (3 - epsilon) / 2; }

// Q and Q', or their coefficients in an output, in the transported frame.
struct PhasePair {
  Vector position;
  Vector momentum;
};

// A column holds z then z', once for each order in k^2. Each has its own logarithmic scale, so that
// no number of e-folds can overflow it.
struct AdjointSolutions {
  std::size_t fields = 0;
  std::size_t orders = 1;
  std::vector<double> values;
  std::vector<double> ln_scale;

  AdjointSolutions() = default;
  AdjointSolutions(std::size_t field_count, std::size_t column_count, std::size_t order_count = 1);

  // The solutions for these outputs at a time with this epsilon, in units of 1 / m there.
  static AdjointSolutions for_functionals(std::span<const PhasePair> outputs, double epsilon,
                                          std::size_t orders = 1);

  [[nodiscard]] std::size_t columns() const { return ln_scale.size(); }
  [[nodiscard]] std::span<double> state(std::size_t column, std::size_t order = 0) {
    return std::span(values).subspan((column * orders + order) * 2 * fields, 2 * fields);
  }
  [[nodiscard]] std::span<const double> state(std::size_t column, std::size_t order = 0) const {
    return std::span(values).subspan((column * orders + order) * 2 * fields, 2 * fields);
  }

  // A column times exp(ln_factor), read as an output's (l_Q, l_P) or as a perturbation (Q, Q').
  [[nodiscard]] PhasePair output(std::size_t column, double epsilon, double ln_factor) const;
  [[nodiscard]] PhasePair perturbation(std::size_t column, double epsilon, double ln_factor,
                                       std::size_t order = 0) const;
  // The reverse of `perturbation`.
  void set_perturbation(std::size_t column, const PhasePair& mode, double epsilon,
                        double ln_factor);

  // Moves the size of any column that is far from 1 into its scale. Throws if one is not finite.
  void rescale();
};

}  // namespace mmc
