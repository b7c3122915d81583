#include "libmmc/modes/matching.h"

#include <algorithm>
#include <utility>

namespace mmc {

// Where the metric may jump, the frame cannot be carried across. Any orthonormal one will do.
Matching::Matching(std::vector<Junction> junctions, bool jumps, Vector later_axes)
    : junctions_(std::move(junctions)),
      later_(junctions_.back().after(), std::move(later_axes)),
      earlier_(jumps ? LocalFrame(junctions_.front().before())
                     : LocalFrame(junctions_.front().before(), later_.axes())) {}

// m is continuous, and m' / m = (3 - epsilon) / 2 need not be. Tensors feel nothing else.
void Matching::cross(AdjointSolutions& solutions, Sector sector, bool backwards) const {
  const double before = kappa(junctions_.front().before().epsilon);
  const double after = kappa(junctions_.back().after().epsilon);
  const std::size_t n = solutions.fields;
  for (std::size_t first = 0; first < solutions.values.size(); first += 2 * n) {
    const std::span<double> z = std::span(solutions.values).subspan(first, n);
    const std::span<double> slope = std::span(solutions.values).subspan(first + n, n);
    add_scaled(slope, backwards ? -after : -before, z);
    if (sector == Sector::kScalar) {
      Vector q = (backwards ? later_ : earlier_).to_vector(z);
      Vector p = (backwards ? later_ : earlier_).to_vector(slope);
      for (std::size_t i = 0; i < junctions_.size(); ++i) {
        backwards ? junctions_[junctions_.size() - 1 - i].backward(q, p)
                  : junctions_[i].forward(q, p);
      }
      std::ranges::copy((backwards ? earlier_ : later_).from_vector(q), z.begin());
      std::ranges::copy((backwards ? earlier_ : later_).from_vector(p), slope.begin());
    }
    add_scaled(slope, backwards ? before : after, z);
  }
}

}  // namespace mmc
