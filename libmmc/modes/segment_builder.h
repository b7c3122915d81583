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

  [[nodiscard]] const StructuredMatrix& layout() const { return layout_; }
  // phi' in the frame, at the nodes of the latest segment.
  [[nodiscard]] std::span<const Batch> velocity() const { return velocity_; }
  // The frame at its early end.
  [[nodiscard]] const Vector& early_axes() const { return early_axes_; }
  [[nodiscard]] DenseOutput& dense_output() { return dense_output_; }

 private:
  void sample_flat(const BackgroundBatch& at_nodes);
  double transport_frame(const BackgroundBatch& at_nodes, const Vector& late_axes,
                         Segment& segment);
  void sample_curved(const BackgroundBatch& at_nodes, const Segment& segment);
  void fill_dense(Segment& segment) const;
  void fill_low_rank(const StructuredMatrix& hessian, Segment& segment) const;
  void undo_rounding(const Batch& offsets, Segment& segment);
  void fill_adiabatic(Segment& segment) const;

  std::size_t fields_;
  StructuredMatrix layout_;
  DenseOutput dense_output_;
  Vector early_axes_;
  // In the frame, at the nodes.
  Batch inverse_squared_{};         // 1 / H^2
  std::vector<Batch> velocity_;     // phi'
  std::vector<Batch> force_;        // V_I / H^2 + (3 - epsilon) phi' / 2
  std::vector<Batch> mass_matrix_;  // C without its gravitational part, if dense
  std::vector<Batch> scratch_;
  std::vector<Batch> integrals_;
};

}  // namespace mmc
