// The tree-level bispectrum of zeta, to the model's tolerance. docs/bispectrum.md has the method.
#pragma once

#include <array>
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

  // (k1 k2 k3)^2 B.
  [[nodiscard]] double shape(const Triangle& sides) const;
};

// Each f_NL is within `accuracy` of the larger of its size and kLeastRelativeFnl. Throws kBadInput
// for sides that make no triangle.
std::vector<TriangleResult> solve_triangles(Spectra& spectra, std::span<const Triangle> triangles,
                                            double accuracy, int threads, Budget& budget);

}  // namespace mmc
