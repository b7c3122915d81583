#include <algorithm>
#include <optional>

#include "libmmc/bispectrum/boundary_terms.h"
#include "libmmc/numerics/batch_math.h"

namespace mmc {
namespace {

// Equation (5), with the real parts.
void add_density_surface_terms(const BackgroundState& end, Legs& legs, TimeIntegral& integral) {
  const Triad& triad = *integral.triad;
  const double epsilon = end.epsilon;
  const double growth = end.inner(end.velocity, end.acceleration) / epsilon;  // epsilon' / epsilon
  for (std::size_t i = 0; i < 3; ++i) {
    for (std::size_t order = 0; order < 2; ++order) {
      const Leg& j = legs.leg(triad.modes[(i + 1 + order) % 3]);
      const Leg& k = legs.leg(triad.modes[(i + 2 - order) % 3]);
      const std::vector<Batch>& u = legs.panel().is_curved() ? j.lowered_u[0] : j.u[0];
      double up = 0;
      for (std::size_t field = 0; field < u.size(); ++field) up += u[field][0] * k.p[0][field][0];
      const double c = (k.e[0][0] - k.d[0][0] - (3 - epsilon) * k.a[0][0]) / 2;
      const double share = triad.shares[i] / (2 * epsilon);
      const double projection = triad.angles.projection[i][order];
      // The comoving density, which is left only if R is still growing, as in ultra-slow roll.
      const double growing = (1 + projection) * k.d[0][0] / 2;
      integral.result.add(
          share * (j.a[0][0] * (c - growth * k.a[0][0] / 4 + growing) / epsilon + projection * up));
    }
  }
}

// Equation (8).
class FinalTerms {
 public:
  FinalTerms(const BackgroundState& end, const FinalCurvature& final_curvature, Legs& legs,
             Budget& budget)
      : final_curvature_(final_curvature),
        legs_(legs),
        budget_(budget),
        frame_(end),
        changes_(legs.modes().size()) {
    const Vector momentum = frame_.to_vector(final_curvature.gradient().momentum);
    const std::vector<Batch> zeros(momentum.size());
    impulse_.u = impulse_.p = {zeros, zeros};
    std::ranges::transform(momentum, impulse_.p[1].begin(), filled);
    // Its wavenumber multiplies u, so any will do.
    legs.panel().complete(1, impulse_);
    legs.panel().add_third_derivative(impulse_);
  }

  void add(TimeIntegral& integral) {
    const Triad& triad = *integral.triad;
    for (std::size_t i = 0; i < 3; ++i) {
      const std::size_t j = triad.modes[(i + 1) % 3];
      const std::size_t k = triad.modes[(i + 2) % 3];
      const PhasePair perturbation = in_frame(k);
      const PhasePair& change = change_along(j);
      std::array<const Leg*, 3> legs = legs_.of(triad);
      legs[i] = &impulse_;
      evaluate_vertex(legs, triad.angles, vertex_);
      integral.result.add(triad.shares[i] * (dot(change.position, perturbation.position) +
                                             dot(change.momentum, perturbation.momentum)));
      integral.result.add(-triad.shares[i] * vertex_.value[1][0] / 2);
    }
  }

 private:
  PhasePair in_frame(std::size_t mode) {
    const Leg& leg = legs_.leg(mode);
    return {frame_.from_vector(first_lane(leg.u[0])), frame_.from_vector(first_lane(leg.p[0]))};
  }

  const PhasePair& change_along(std::size_t mode) {
    std::optional<PhasePair>& change = changes_[mode];
    return change ? *change
                  : change.emplace(final_curvature_.hessian_times(in_frame(mode), budget_));
  }

  const FinalCurvature& final_curvature_;
  Legs& legs_;
  Budget& budget_;
  LocalFrame frame_;
  std::vector<std::optional<PhasePair>> changes_;  // zeta_ab u^b
  Leg impulse_;                                    // u = 0 and p = i l_P
  Vertex vertex_{};
};

}  // namespace

void add_end_terms(const CoefficientTable& table, const FinalCurvature* final_curvature, Legs& legs,
                   std::span<TimeIntegral> integrals, Budget& budget) {
  const BackgroundState& end = table.end();
  legs.move_to(filled(end.efolds), table.trajectory().steps.back().resolution());
  if (final_curvature == nullptr) {
    for (TimeIntegral& integral : integrals) add_density_surface_terms(end, legs, integral);
    return;
  }
  FinalTerms terms(end, *final_curvature, legs, budget);
  for (TimeIntegral& integral : integrals) terms.add(integral);
}

}  // namespace mmc
