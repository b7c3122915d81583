#include "libmmc/spectra/functionals.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace mmc {
namespace {

// The directions along and across the trajectory, in the local frame.
class KinematicBasis {
 public:
  // The paper's basis: swap the field axis nearest the motion with the first, replace that by the
  // motion, then orthonormalise in order. Small components keep their relative accuracy.
  explicit KinematicBasis(const BackgroundState& now) : frame_(now) {
    const std::size_t n = now.phi.size();
    const Vector along = unit(frame_.from_vector(now.velocity));
    for (std::size_t i = 0; i < n; ++i) {
      Vector axis(n);
      axis[i] = 1;
      axes_.push_back(unit(frame_.from_vector(axis)));
    }
    std::iter_swap(axes_.begin(), std::ranges::max_element(axes_, {}, [&](const Vector& axis) {
                     return std::abs(dot(axis, along));
                   }));
    axes_.front() = along;
    for (std::size_t i = 1; i < n; ++i) {
      for (std::size_t earlier = 0; earlier < i; ++earlier) {
        add_scaled(axes_[i], -dot(axes_[i], axes_[earlier]), axes_[earlier]);
      }
      axes_[i] = unit(axes_[i]);
    }
  }

  [[nodiscard]] const LocalFrame& frame() const { return frame_; }
  [[nodiscard]] std::span<const Vector> across() const { return std::span(axes_).subspan(1); }

  // The part of a vector across the trajectory, without the cancellation of subtracting the rest.
  [[nodiscard]] Vector transverse(const Vector& vector) const {
    Vector part(vector.size());
    for (const Vector& axis : across()) {
      add_scaled(part, dot(axis, vector), axis);
    }
    return part;
  }

 private:
  static Vector unit(const Vector& vector) {
    return scaled(1 / std::sqrt(dot(vector, vector)), vector);
  }

  LocalFrame frame_;
  std::vector<Vector> axes_;
};

void add_functional(LinearFunctionals& outputs, Vector position, Constraint constraint,
                    Vector momentum = {}) {
  momentum.resize(position.size());
  outputs.coefficients.push_back({std::move(position), std::move(momentum)});
  outputs.constraints.push_back(constraint);
}

// V_I / H^2.
Vector force(const BackgroundState& now, const KinematicBasis& basis) {
  return scaled(1 / (now.hubble * now.hubble), basis.frame().from_covector(now.gradient));
}

// The error of V_perp / H^2: some of its change between the two backgrounds, and its rounding.
Vector transverse_force_error(const BackgroundState& end, const KinematicBasis& basis,
                              const BackgroundState& looser) {
  const KinematicBasis looser_basis(looser);
  const Vector whole = force(end, basis);
  Vector change = basis.transverse(whole);
  add_scaled(change, -1, looser_basis.transverse(force(looser, looser_basis)));
  Vector error(whole.size());
  for (const Vector& axis : basis.across()) {
    double terms = 0;
    for (std::size_t i = 0; i < whole.size(); ++i) {
      terms += std::abs(axis[i] * whole[i]);
    }
    const double rounding = 4 * std::numeric_limits<double>::epsilon() * terms;
    add_scaled(error, std::abs(dot(axis, change)) / 5 + rounding, axis);
  }
  return error;
}

// delta P_nad = -2 V_perp.Q + (1 - c_s^2) delta rho_m has no cancellation, unlike delta P - c_s^2
// delta rho. The comoving density is delta rho_m = H^2 (phi'.Q' - phi''.Q).
void add_pressure_functionals(LinearFunctionals& outputs, const BackgroundState& end,
                              const BackgroundState& looser) {
  const KinematicBasis basis(end);
  add_functional(outputs, scaled(-1, basis.frame().from_vector(end.acceleration)),
                 Constraint::kAdiabatic, basis.frame().from_vector(end.velocity));
  add_functional(outputs, basis.transverse(force(end, basis)), Constraint::kBlindToAdiabatic);
  add_functional(outputs, transverse_force_error(end, basis, looser),
                 Constraint::kBlindToAdiabatic);
}

// S_cdm = F_I (Q^I - omega^I omega.Q).
void add_cdm_functional(LinearFunctionals& outputs, const Potential& density,
                        const BackgroundState& end) {
  const std::unique_ptr<PotentialEvaluator> evaluator = density.evaluator();
  if (const auto table = evaluator->table_left(end.phi)) {
    throw Error(Reason::kOutsideTable, "inflation ends outside the table of '" + *table + "'");
  }
  Vector gradient(end.phi.size());
  evaluator->gradient(end.phi, gradient);
  if (!std::isfinite(std::accumulate(gradient.begin(), gradient.end(), 0.0))) {
    throw Error(Reason::kBadPotential,
                "the gradient of cdm_isocurvature is not finite at the end of inflation");
  }
  const KinematicBasis basis(end);
  add_functional(outputs, basis.transverse(basis.frame().from_covector(gradient)),
                 Constraint::kBlindToAdiabatic);
}

}  // namespace

PhasePair curvature_functional(const BackgroundState& end) {
  if (!(end.epsilon > 0)) {
    throw Error(Reason::kUndefined,
                "the curvature perturbation is undefined while the fields are at rest");
  }
  return {scaled(-1 / (2 * end.epsilon), LocalFrame(end).from_vector(end.velocity)),
          Vector(end.phi.size())};
}

LinearFunctionals block_functionals(const Setup& setup, Block block, const BackgroundState& end,
                                    const BackgroundState& looser) {
  LinearFunctionals outputs;
  if (block == Block::kTensor) {
    add_functional(outputs, Vector{1}, Constraint::kNone);
    return outputs;
  }
  add_functional(outputs, curvature_functional(end).position, Constraint::kCurvature);
  if (block == Block::kIsocurvature) {
    const KinematicBasis basis(end);
    for (const Vector& axis : basis.across()) {
      add_functional(outputs, scaled(-1 / std::sqrt(2 * end.epsilon), axis),
                     Constraint::kBlindToAdiabatic);
    }
  } else if (block == Block::kPressure) {
    add_pressure_functionals(outputs, end, looser);
  } else if (block == Block::kCdm) {
    add_cdm_functional(outputs, *setup.cdm, end);
  }
  return outputs;
}

}  // namespace mmc
