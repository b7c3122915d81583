// An orthonormal frame in field space. Carried along the trajectory by parallel transport, it gives
// the mode equation its flat form whatever the metric.
#pragma once

#include <span>
#include <vector>

#include "libmmc/background/dynamics.h"
#include "libmmc/numerics/vector.h"

namespace mmc {

class LocalFrame {
 public:
  // The Gram-Schmidt frame of the coordinate axes at this moment.
  explicit LocalFrame(const BackgroundState& now);
  // The frame with these axes, e^I_a at [I * n + a]; empty if the metric is flat.
  LocalFrame(const BackgroundState& now, Vector axes);

  // Frame components from those in the fields' coordinates, and back.
  [[nodiscard]] Vector from_vector(std::span<const double> vector) const;
  [[nodiscard]] Vector from_covector(std::span<const double> covector) const;
  [[nodiscard]] Vector to_vector(std::span<const double> components) const;
  [[nodiscard]] Vector to_covector(std::span<const double> components) const;

  [[nodiscard]] const Vector& axes() const { return axes_; }

 private:
  Vector metric_;
  Vector axes_;
};

}  // namespace mmc
