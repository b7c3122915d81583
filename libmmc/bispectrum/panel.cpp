#include "libmmc/bispectrum/panel.h"

#include <algorithm>
#include <cmath>

#include "libmmc/compile/couplings.h"
#include "libmmc/numerics/batch_math.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

// Multiplies a matrix by a factor at each node.
void scale_matrix(MatrixBatch& matrix, const Batch& factor) {
  const StructuredMatrix& layout = matrix.layout;
  const std::span<Batch> entries = matrix.entries;
  for (const std::span<Batch> part : {layout.dense ? entries : entries.first(layout.fields),
                                      entries.last(layout.rank * layout.rank)}) {
    for (Batch& entry : part) entry = entry * factor;
  }
}

Batch contraction(std::span<const Batch> covector, std::span<const Batch> vector) {
  Batch total{};
  for (std::size_t i = 0; i < vector.size(); ++i) total = total + covector[i] * vector[i];
  return total;
}

void multiply_into(const StructuredMatrix& matrix, std::span<const Batch> vector,
                   std::vector<Batch>& out) {
  out.resize(matrix.fields + matrix.rank);
  apply_matrix(matrix, vector, out);
}

}  // namespace

Panel::Panel(const CoefficientTable& table)
    : table_(table),
      fields_(table.setup().fields()),
      dense_output_(table.setup(), table.trajectory()),
      third_derivatives_(third_derivatives(table.setup(), table.trajectory().extended())),
      curvature_(curvature_couplings(table.setup(), table.trajectory().extended())),
      acceleration_(fields_) {}

void Panel::move_to(const Batch& efolds, double duration) {
  at_nodes_ = &dense_output_.background_at_nodes(efolds);
  efolds_ = efolds;
  duration_ = duration;
  const BackgroundState& end = table_.end();
  const Batch shrinking = each(efolds, [&](double time) { return std::exp(end.efolds - time); });
  const Batch hubble_ratio = end.hubble * at_nodes_->inverse_hubble;
  inverse_aH_ = shrinking * hubble_ratio;
  volume_ = filled(1) / (shrinking * shrinking * inverse_aH_);
  inverse_hubble_squared_ = at_nodes_->inverse_hubble * at_nodes_->inverse_hubble;

  const std::span<const Batch> velocity = std::span(at_nodes_->rate).first(fields_);
  if (curvature_) {
    dense_output_.lower(velocity, velocity_);
    curvature_->move_to(phi(), velocity, at_nodes_->potential, inverse_hubble_squared_);
  } else {
    velocity_.assign(velocity.begin(), velocity.end());
  }
  distance_ = 0;
  for (std::size_t i = 0; i < fields_; ++i) {
    acceleration_[i] = (at_nodes_->epsilon - 3) * velocity_[i] -
                       at_nodes_->potential.gradient[i] * inverse_hubble_squared_;
    distance_ = std::max(distance_, duration * largest_magnitude(velocity[i]));
  }
  set_lapse_coupling();
}

// W_IJ = V_;IJ / H^2 + R_IKLJ v^K v^L.
void Panel::set_lapse_coupling() {
  if (!curvature_) {
    lapse_coupling_.layout = at_nodes_->potential.hessian();
    lapse_coupling_.entries = at_nodes_->potential.entries;
    scale_matrix(lapse_coupling_, inverse_hubble_squared_);
    return;
  }
  lapse_coupling_.layout = {fields_, 0, true, nullptr};
  dense_output_.covariant_hessian(lapse_coupling_.entries);
  dense_output_.tidal(scratch_);
  for (std::size_t entry = 0; entry < fields_ * fields_; ++entry) {
    Batch& coupling = lapse_coupling_.entries[entry];
    coupling = coupling * inverse_hubble_squared_ + scratch_[entry];
  }
}

void Panel::fill(const ZetaMode& mode, Leg& leg) {
  mode.dense.at(efolds_, mode_);
  const auto take = [factor = 1 / mode.dense.power()](std::vector<Batch>& from,
                                                      std::vector<Batch>& to) {
    to.swap(from);
    for (Batch& component : to) component = factor * component;
  };
  take(mode_.re_u, leg.u[0]);
  take(mode_.im_u, leg.u[1]);
  take(mode_.re_p, leg.p[0]);
  take(mode_.im_p, leg.p[1]);
  complete(mode.k, leg);
}

void Panel::complete(double k, Leg& leg) {
  leg.x = k * inverse_aH_;
  for (std::size_t part = 0; part < 2; ++part) {
    const std::vector<Batch>& u = leg.u[part];
    if (curvature_) {
      dense_output_.lower(u, leg.lowered_u[part]);
      dense_output_.lower(leg.p[part], leg.lowered_p[part]);
    }
    multiply_into(lapse_coupling_.view(), u, leg.lapse_force[part]);
    const Batch b = contraction(acceleration_, u);
    const Batch c = contraction(velocity_, leg.p[part]);
    leg.a[part] = contraction(velocity_, u);
    leg.d[part] = b - c;
    leg.e[part] = b + c + (3 - at_nodes_->epsilon) * leg.a[part];
  }
}

void Panel::add_third_derivative(Leg& leg) {
  for (std::size_t part = 0; part < 2; ++part) {
    MatrixBatch& third = leg.third[part];
    third_derivatives_->contract(phi(), leg.u[part], distance_, third);
    scale_matrix(third, inverse_hubble_squared_);
    if (curvature_) {
      third.view().expand(scratch_);
      third.layout = lapse_coupling_.layout;
      third.entries.swap(scratch_);
      curvature_->add_contracted(leg.u[part], leg.p[part], third.entries);
    }
  }
}

void Panel::require_smooth(double allowed) {
  // Both sides are contracted twice with one fixed unit vector, along the motion.
  const std::span<const Batch> velocity = std::span(at_nodes_->rate).first(fields_);
  std::vector<Batch> direction(fields_);
  const double speed = std::sqrt(2 * at_nodes_->epsilon[0]);
  for (std::size_t i = 0; i < fields_; ++i) direction[i] = filled(velocity[i][0] / speed);
  const auto along = [&](const StructuredMatrix& matrix) {
    multiply_into(matrix, direction, scratch_);
    return inverse_hubble_squared_[0] * contraction(scratch_, direction);
  };
  MatrixBatch third;
  third_derivatives_->contract(phi(), velocity, distance_, third);
  const GaussRule& rule = gauss();
  const Batch second = along(at_nodes_->potential.hessian());
  const double change = dot(rule.at_end - rule.at_start, second);
  const double mismatch = std::abs(duration_ * dot(rule.weights, along(third.view())) - change);
  // A smooth function's polynomial misses far less than a hundredth of its range.
  const auto [least, most] = std::ranges::minmax(second);
  if (mismatch > std::max({allowed, (most - least) / 100, 1e-8 * largest_magnitude(second)})) {
    throw Error(Reason::kTolerance,
                "the bispectrum needs the third derivative of V, which is singular at N = " +
                    to_text(efolds_[0]) +
                    "; smooth the potential there, or write it as a formula with min or max");
  }
}

}  // namespace mmc
