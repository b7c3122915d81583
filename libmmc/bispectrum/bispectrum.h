// The tree-level bispectrum of zeta, to the model's tolerance. docs/bispectrum.md has the method.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "libmmc/spectra/spectra.h"

namespace mmc {

using Triangle = std::array<double, 3>;  // its sides, in 1/Mpc

// Below this, the error allowed in f_NL is absolute.
inline constexpr double kLeastRelativeFnl = 0.01;

struct TriangleResult {
  double f_nl = 0;                // (5/6) B / (P1 P2 + P1 P3 + P2 P3), with dimensionful P
  std::array<double, 3> power{};  // P_R of each side
  double work = 0;                // that its own integrals took, in a Budget's units

  // (k1 k2 k3)^2 B.
  [[nodiscard]] double shape(const Triangle& sides) const;
};

struct FnlAccuracy {
  double relative = 0;
  double floor = kLeastRelativeFnl;
  double work = 3e9;  // allowed for one triangle, before precision.work scales it

  [[nodiscard]] double allowed(double f_nl) const {
    return relative * std::max(std::abs(f_nl), floor);
  }
};

// Whether an error, such as an interrupt, says nothing about the model.
inline bool is_passing(const Error& error) {
  return error.status() == 4 && !is_limit_of_accuracy(error);
}

// Throws kBadInput for sides that make no triangle.
std::vector<TriangleResult> solve_triangles(Spectra& spectra, std::span<const Triangle> triangles,
                                            FnlAccuracy accuracy, int threads, Budget& budget);

}  // namespace mmc
