// The coefficients of the mode equation over one stretch of time, as polynomials.
//
// With m = sqrt(a^3 H), the perturbation y = m Q obeys y'' + (E + x^2) y = 0, where x = k / aH,
// E = C - m'' / m, and C is the paper's mass matrix. Tensors have E = -m'' / m. These are
// equations (2) and (4) of docs/method.md.
#pragma once

#include <atomic>
#include <cmath>
#include <memory>
#include <vector>

#include "libmmc/modes/matching.h"
#include "libmmc/numerics/kernels.h"

namespace mmc {

// ln m.
inline double ln_weight(const BackgroundState& now) {
  return 1.5 * now.efolds + std::log(now.hubble) / 2;
}

// A pointer that threads may read while another sets it. Its owner can be moved until it is shared.
template <typename Target>
struct Link : std::atomic<const Target*> {
  Link() : std::atomic<const Target*>(nullptr) {}
  Link(Link&& other) noexcept : std::atomic<const Target*>(other.load()) {}
};

struct Segment {
  // Where each coefficient lies in `data`.
  static constexpr std::size_t kInverseAH = 0;  // x over k / exp(ln_aH)
  static constexpr std::size_t kShift = 1;  // m'' / m - 2 + epsilon, which turns E into that of a Q
  static constexpr std::size_t kTensorMass = 2;
  static constexpr std::size_t kCoupling = 3;

  // Nodes run backwards in time, from `late` to `early`.
  double late = 0;
  double early = 0;
  double ln_aH = 0;           // ln aH near `late`
  double conformal_time = 0;  // tau exp(ln_aH) at `late`, with tau = 0 at the end of the table
  std::vector<Batch> data;
  StructuredMatrix layout;  // of the scalar E, without its entries
  Batch epsilon{};

  double growth = 0;            // the largest |d ln x / dN|
  double scalar_frequency = 0;  // a bound on sqrt(|E|)
  double tensor_frequency = 0;

  // y / m then y' / m at `early`, for Q = phi': the exact solution with k = 0.
  Vector adiabatic;
  double ln_weight = 0;  // ln m at `early`
  double early_epsilon = 0;
  // From `early` to the end of the table: the angle that the trajectory turns through, and each
  // axis's largest share of the speed.
  double turned = 0;
  Vector swept;

  std::vector<Batch> axes;  // the transported frame; empty if the metric is flat

  // Of the events at `late`, if there are any. A solution at that very time has crossed them.
  std::unique_ptr<const Matching> matching;

  // Set once the table has gone further back.
  Link<Segment> earlier;

  [[nodiscard]] double position(double efolds) const { return (late - efolds) / (late - early); }
  // theta = k tau at these times, for k = exp(ln_k).
  [[nodiscard]] Batch phase(double ln_k, const Batch& efolds) const;
  [[nodiscard]] double frequency(Sector sector) const {
    return sector == Sector::kScalar ? scalar_frequency : tensor_frequency;
  }
};

// The coefficients over part of a segment, at that part's own nodes.
struct Restriction {
  StructuredMatrix coupling;
  const Batch* inverse_aH = nullptr;
  const Batch* shift = nullptr;
  const Batch* tensor_mass = nullptr;
  double length = 0;  // negative backwards in time
};

// Owns the storage of its latest restriction.
class Restrictor {
 public:
  Restriction restrict_to(const Segment& segment, Sector sector, double from, double to);

 private:
  NodeMatrix restriction_{};
  std::vector<Batch> data_;
};

}  // namespace mmc
