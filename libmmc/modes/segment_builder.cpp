#include "libmmc/modes/segment_builder.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "libmmc/numerics/batch_math.h"

namespace mmc {
namespace {

// Gravity adds phi' force^T + force phi'^T to the Hessian.
constexpr std::size_t kGravityRank = 2;
// Picard's error is angle^n / n!, so these reach rounding for axes that turn up to 7 radians.
constexpr int kMaxTransportIterations = 45;
constexpr double kTransportRounding = 1e-13;
// The relative rounding error of E where formulas are steep. No shorter segment would cure it.
constexpr double kCouplingNoise = 3e-12;

StructuredMatrix choose_layout(const Setup& setup) {
  const std::size_t n = setup.fields();
  const std::optional<std::size_t> rank = setup.potential->hessian_rank();
  if (setup.metric || !rank || n <= 1 + 2 * (*rank + kGravityRank)) {
    return {n, 0, true, nullptr};
  }
  return {n, *rank + kGravityRank, false, nullptr};
}

struct Size {
  double norm = 0;
  double error = 0;
};

Size operator*(const Size& a, const Size& b) {
  return {a.norm * b.norm, a.norm * b.error + a.error * b.norm};
}

// The largest Euclidean length of a vector of batches, and of its truncation error.
Size vector_size(std::span<const Batch> vector) {
  Batch squares{};
  double errors = 0;
  for (const Batch& component : vector) {
    squares = squares + component * component;
    errors += std::pow(tail(component), 2);
  }
  return {std::sqrt(largest_magnitude(squares)), std::sqrt(errors)};
}

// Bounds on the norms of E and of its truncation error.
Size coupling_size(const StructuredMatrix& coupling) {
  const std::size_t n = coupling.fields;
  const std::size_t width = coupling.dense ? n : 1;
  Size size;
  for (std::size_t i = 0; i < n; ++i) {
    Batch row{};
    double error = 0;
    for (const Batch& entry : std::span(coupling.entries + i * width, width)) {
      row = row + magnitude(entry);
      error += tail(entry);
    }
    size = {std::max(size.norm, largest_magnitude(row)), std::max(size.error, error)};
  }
  std::vector<Size> directions(coupling.rank);
  for (std::size_t r = 0; r < coupling.rank; ++r) {
    directions[r] = vector_size({coupling.direction(r), n});
    for (std::size_t s = 0; s <= r; ++s) {
      const Batch& mixing = coupling.mixing(r, s);
      const Size term =
          directions[r] * Size{largest_magnitude(mixing), tail(mixing)} * directions[s];
      const double copies = s < r ? 2 : 1;
      size = {size.norm + copies * term.norm, size.error + copies * term.error};
    }
  }
  return size;
}

}  // namespace

SegmentBuilder::SegmentBuilder(const Setup& setup, const Trajectory& trajectory)
    : fields_(setup.fields()),
      layout_(choose_layout(setup)),
      dense_output_(setup, trajectory),
      velocity_(fields_),
      force_(fields_) {}

double SegmentBuilder::build(Segment& segment, const Vector& late_axes) {
  const double length = segment.late - segment.early;
  const Batch elapsed = length * gauss().nodes;
  const Batch times = segment.late - elapsed;
  const BackgroundBatch& at_nodes = dense_output_.background_at_nodes(times);
  inverse_squared_ = at_nodes.inverse_hubble * at_nodes.inverse_hubble;
  const double frame_error = late_axes.empty() ? 0 : transport_frame(at_nodes, late_axes, segment);
  if (!std::isfinite(frame_error)) {
    return frame_error;
  }
  late_axes.empty() ? sample_flat(at_nodes) : sample_curved(at_nodes, segment);

  // m'' / m = kappa^2 - epsilon' / 2 with kappa = (3 - epsilon) / 2, and phi'' = -force - kappa
  // phi'.
  const Batch kappa = 0.5 * (3 - at_nodes.epsilon);
  Batch expansion = kappa * (kappa + at_nodes.epsilon);
  for (std::size_t i = 0; i < fields_; ++i) {
    force_[i] = force_[i] + kappa * velocity_[i];
    expansion = expansion + 0.5 * velocity_[i] * force_[i];
  }
  segment.layout = layout_;
  segment.epsilon = at_nodes.epsilon;
  segment.ln_aH = segment.late - std::log(at_nodes.inverse_hubble[0]);
  segment.data.resize(Segment::kCoupling + layout_.size());
  segment.data[Segment::kInverseAH] = (1 / at_nodes.inverse_hubble[0]) * at_nodes.inverse_hubble *
                                      each(elapsed, [](double efolds) { return std::exp(efolds); });
  segment.data[Segment::kShift] = expansion + at_nodes.epsilon - 2;
  segment.data[Segment::kTensorMass] = -1 * expansion;
  if (layout_.dense) {
    fill_dense(segment);
  } else {
    fill_low_rank(at_nodes.potential.hessian(), segment);
  }
  undo_rounding((1 / length) * (segment.late - times - elapsed), segment);
  fill_adiabatic(segment);

  StructuredMatrix coupling = layout_;
  coupling.entries = &segment.data[Segment::kCoupling];
  const Size size = coupling_size(coupling);
  segment.growth = std::max(0.1, largest_magnitude(1 - at_nodes.epsilon));
  segment.scalar_frequency = std::sqrt(size.norm);
  segment.tensor_frequency = std::sqrt(largest_magnitude(expansion));
  // An error in a large E only shifts a fast phase.
  const double error = std::max(size.error + (frame_error - kCouplingNoise) * size.norm, 0.0);
  return length * (error / (1 + 0.3 * segment.scalar_frequency) + tail(expansion)) +
         tail(segment.data[Segment::kInverseAH]);
}

void SegmentBuilder::sample_flat(const BackgroundBatch& at_nodes) {
  for (std::size_t i = 0; i < fields_; ++i) {
    velocity_[i] = at_nodes.rate[i];
    force_[i] = at_nodes.potential.gradient[i] * inverse_squared_;
  }
  if (layout_.dense) {
    at_nodes.potential.hessian().expand(mass_matrix_);
    for (Batch& entry : mass_matrix_) {
      entry = entry * inverse_squared_;
    }
  }
}

// Solves equation (3) of docs/method.md, e' = -Gamma phi' e, by Picard iteration. Returns the error
// of the axes, which is infinite if they turn too fast for the segment.
double SegmentBuilder::transport_frame(const BackgroundBatch& at_nodes, const Vector& late_axes,
                                       Segment& segment) {
  const std::size_t n = fields_;
  const double length = segment.late - segment.early;
  integrals_.resize(n * n);
  segment.axes.resize(n * n);
  std::ranges::transform(late_axes, segment.axes.begin(), filled);
  double last_size = kTransportRounding * 2;
  for (int iteration = 0; iteration < kMaxTransportIterations; ++iteration) {
    dense_output_.turn(segment.axes, scratch_);
    transform(gauss().integrate, scratch_, integrals_);
    Batch change{};
    for (std::size_t i = 0; i < n; ++i) {
      Batch row{};
      for (std::size_t entry = i * n; entry < (i + 1) * n; ++entry) {
        const Batch next = late_axes[entry] + length * integrals_[entry];
        row = row + (next - segment.axes[entry]) * (next - segment.axes[entry]);
        segment.axes[entry] = next;
      }
      change = change + at_nodes.metric_diagonal[i] * row;
    }
    // It goes on down to rounding: the errors of the axes' lengths add up over all segments, and a
    // rapid turn magnifies them a thousandfold.
    const double size = std::sqrt(dot(gauss().weights, change)) / static_cast<double>(n);
    const bool stalls = size < kTransportRounding && size > std::exchange(last_size, size) / 2;
    if (stalls || !(size > std::numeric_limits<double>::epsilon())) {
      double error = 0;
      early_axes_.resize(n * n);
      for (std::size_t entry = 0; entry < n * n; ++entry) {
        error += at_nodes.metric_diagonal[entry / n][0] * std::pow(tail(segment.axes[entry]), 2);
        // Gauss quadrature has twice the order of the polynomial, so errors do not pile up.
        early_axes_[entry] = late_axes[entry] + length * dot(gauss().weights, scratch_[entry]);
      }
      return std::sqrt(error);
    }
  }
  return std::numeric_limits<double>::infinity();
}

// C = (V_IJ - Gamma^K_IJ V_K) / H^2 - R_IKLJ phi'^K phi'^L, before gravity.
void SegmentBuilder::sample_curved(const BackgroundBatch& at_nodes, const Segment& segment) {
  const std::size_t n = fields_;
  dense_output_.covariant_hessian(mass_matrix_);
  dense_output_.tidal(scratch_);
  for (std::size_t entry = 0; entry < n * n; ++entry) {
    mass_matrix_[entry] = mass_matrix_[entry] * inverse_squared_ - scratch_[entry];
  }
  transposed_product(n, mass_matrix_, segment.axes, false, scratch_);
  transposed_product(n, segment.axes, scratch_, true, mass_matrix_);
  dense_output_.lower(std::span(at_nodes.rate).first(n), scratch_);
  transposed_product(n, segment.axes, std::span(scratch_).first(n), false, velocity_);
  transposed_product(n, segment.axes, at_nodes.potential.gradient, false, force_);
  for (Batch& component : force_) {
    component = component * inverse_squared_;
  }
}

void SegmentBuilder::fill_dense(Segment& segment) const {
  const std::size_t n = fields_;
  Batch* entries = &segment.data[Segment::kCoupling];
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t k = 0; k < n; ++k) {
      entries[i * n + k] =
          mass_matrix_[i * n + k] + velocity_[i] * force_[k] + force_[i] * velocity_[k];
    }
    entries[i * n + i] = entries[i * n + i] + segment.data[Segment::kTensorMass];
  }
}

void SegmentBuilder::fill_low_rank(const StructuredMatrix& hessian, Segment& segment) const {
  const std::size_t n = fields_;
  const std::size_t rank = layout_.rank - kGravityRank;
  Batch* diagonal = &segment.data[Segment::kCoupling];
  for (std::size_t i = 0; i < n; ++i) {
    diagonal[i] = hessian.entries[i] * inverse_squared_ + segment.data[Segment::kTensorMass];
  }
  Batch* next = std::copy_n(hessian.direction(0), rank * n, diagonal + n);
  for (const std::vector<Batch>* directions : {&velocity_, &force_}) {
    next = std::ranges::copy(*directions, next).out;
  }
  const std::span<Batch> mixing(next, layout_.rank * layout_.rank);
  std::ranges::fill(mixing, Batch{});
  for (std::size_t pair = 0; pair < rank * rank; ++pair) {
    mixing[pair / rank * layout_.rank + pair % rank] =
        hessian.mixing(pair / rank, pair % rank) * inverse_squared_;
  }
  mixing[rank * layout_.rank + rank + 1] = mixing[(rank + 1) * layout_.rank + rank] = filled(1);
}

// The nodes' times were rounded by these fractions of the segment. That matters where a low-scale
// model ends in a billionth of an e-fold.
void SegmentBuilder::undo_rounding(const Batch& offsets, Segment& segment) {
  if (largest_magnitude(offsets) < kCouplingNoise) {
    return;
  }
  for (const std::span<Batch> values : {std::span(segment.data), std::span(velocity_),
                                        std::span(force_), std::span(&segment.epsilon, 1)}) {
    for (Batch& batch : values) {
      batch = batch - offsets * (gauss().differentiate * batch);
    }
  }
}

// (m phi')' = m (kappa phi' + phi'') = -m force.
void SegmentBuilder::fill_adiabatic(Segment& segment) const {
  const double inverse_aH = dot(gauss().at_end, segment.data[Segment::kInverseAH]);
  segment.ln_weight = segment.early + (segment.ln_aH - std::log(inverse_aH)) / 2;
  segment.early_epsilon = dot(gauss().at_end, segment.epsilon);
  segment.adiabatic.resize(2 * fields_);
  for (std::size_t i = 0; i < fields_; ++i) {
    segment.adiabatic[i] = dot(gauss().at_end, velocity_[i]);
    segment.adiabatic[fields_ + i] = -dot(gauss().at_end, force_[i]);
  }
}

}  // namespace mmc
