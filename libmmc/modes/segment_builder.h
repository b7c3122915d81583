// Samples the background at a segment's nodes, and forms the mode equation's coefficients there.
#pragma once

#include <vector>

#include "libmmc/background/trajectory.h"
#include "libmmc/modes/segment.h"

namespace mmc {

class SegmentBuilder {
 public:
  SegmentBuilder(const Setup& setup, const Trajectory& trajectory);

  // Fills a segment whose `late` and `early` are set, given the frame at `late`. Returns the error
  // of its polynomials, as the change that it could make to a solution.
  double build(Segment& segment, const Vector& late_axes);

  [[nodiscard]] const Coupling& layout() const { return layout_; }
  // phi' in the frame, at the nodes of the latest segment.
  [[nodiscard]] std::span<const Batch> velocity() const { return velocity_; }
  [[nodiscard]] Sampler& sampler() { return sampler_; }

 private:
  void sample_flat(const MomentBatch& moments);
  bool transport_frame(const MomentBatch& moments, const Vector& late_axes, Segment& segment);
  void sample_curved(const MomentBatch& moments, const Segment& segment);
  void fill_dense(Segment& segment) const;
  void fill_low_rank(const PotentialBatch& potential, Segment& segment) const;
  void fill_adiabatic(Segment& segment) const;

  std::size_t fields_;
  Coupling layout_;
  Sampler sampler_;
  // In the frame, at the nodes.
  Batch inverse_squared_{};       // 1 / H^2
  std::vector<Batch> velocity_;   // phi'
  std::vector<Batch> force_;      // V_I / H^2 + (3 - epsilon) phi' / 2
  std::vector<Batch> curvature_;  // C without its gravitational part, if dense
};

}  // namespace mmc
