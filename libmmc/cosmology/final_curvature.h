// The final curvature perturbation as a function of the perturbations at the end of inflation.
#pragma once

#include <memory>

#include "libmmc/background/dynamics.h"
#include "libmmc/modes/adjoint_solutions.h"
#include "libmmc/support/budget.h"

namespace mmc {

// zeta = zeta_a X^a + zeta_ab X^a X^b / 2 in separate universes, where X = (Q, DQ/dN) lies on the
// flat slice at the end of inflation, in the components of LocalFrame there. Safe to share among
// threads.
class FinalCurvature {
 public:
  virtual ~FinalCurvature() = default;

  // zeta_a.
  [[nodiscard]] virtual const PhasePair& gradient() const = 0;

  // zeta_a in a neighbouring universe that ends on the same surface, in its own LocalFrame.
  virtual PhasePair gradient_at(const BackgroundState& end, Budget& budget) const = 0;

  // zeta_ab u^b.
  virtual PhasePair hessian_times(const PhasePair& direction, Budget& budget) const = 0;
};

class DecayHistory;

// Null if zeta is R at the end: with one field, or with neither decays nor end.surface. The setup
// must outlive the result.
std::shared_ptr<const FinalCurvature> final_curvature(const Setup& setup,
                                                      const BackgroundState& end,
                                                      std::shared_ptr<const DecayHistory> decays,
                                                      Budget& budget);

}  // namespace mmc
