// A spectrum that rings after one sharp feature, as slowly varying amplitudes and a known phase:
// P = A + B cos(psi) + C sin(psi), with psi = 2 k |tau| at the feature. This is equation (24) of
// docs/method.md. One such panel holds any number of oscillations.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "libmmc/numerics/block_system.h"
#include "libmmc/spectra/block_spectra.h"

namespace mmc {

// An interval of ln k, on which psi = exp(ln k + ln_scale).
struct Carrier {
  double low = 0;
  double high = 0;
  double ln_scale = 0;

  // Whether it turns so far that A, B and C can be told apart.
  [[nodiscard]] bool is_fast() const;
  // The panel's nodes, then each a third of a period further in, then each two thirds.
  [[nodiscard]] std::array<Batch, 3> sample_points() const;
};

struct RippleFit {
  Carrier carrier;
  std::array<Batch, 3> amplitudes{};  // A, B and C at the nodes
  double error = 0;                   // relative; infinite if a mode failed

  // From the samples at the carrier's points, in order.
  RippleFit(const Carrier& known, std::span<const std::optional<Samples>> samples,
            std::size_t slot);

  [[nodiscard]] double operator()(double ln_k) const;
  // The largest |d^4 P / d ln k^4| / P that the ringing gives, up to this ln k.
  [[nodiscard]] double fourth_derivative(double highest) const;
};

}  // namespace mmc
