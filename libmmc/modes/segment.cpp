#include "libmmc/modes/segment.h"

#include "libmmc/numerics/batch_math.h"

namespace mmc {

Batch Segment::phase(double ln_k, const Batch& efolds) const {
  // The mean of 1 / aH from `late` is a polynomial of the same degree, so nothing is lost.
  const Batch mean = (gauss().integrate * data[kInverseAH]) / gauss().nodes;
  NodeMatrix matrix;
  interpolation((1 / (late - early)) * (late - efolds), matrix);
  return std::exp(ln_k - ln_aH) * (conformal_time - (late - efolds) * (matrix * mean));
}

Restriction Restrictor::restrict_to(const Segment& segment, Sector sector, double from, double to) {
  const bool scalar = sector == Sector::kScalar;
  const Batch* data = segment.data.data();
  if (from != segment.late || to != segment.early) {
    data_.resize(scalar ? segment.data.size() : Segment::kCoupling);
    restriction(segment.position(from), segment.position(to), restriction_);
    transform(restriction_, {data, data_.size()}, data_);
    data = data_.data();
  }
  StructuredMatrix coupling = scalar ? segment.layout : StructuredMatrix{1, 0, true, nullptr};
  coupling.entries = data + (scalar ? Segment::kCoupling : Segment::kTensorMass);
  return {coupling, data + Segment::kInverseAH, data + Segment::kShift, data + Segment::kTensorMass,
          to - from};
}

}  // namespace mmc
