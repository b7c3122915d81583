// The prior on the fields and their velocities at the start: `priors.initial`.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "libmmc/compile/model.h"
#include "libmmc/ensemble/distribution.h"
#include "libmmc/ensemble/random.h"

namespace mmc {

class InitialPrior {
 public:
  InitialPrior(const Tree& node, const Model& model);

  // phi0_i, then dphi0_i if velocities are drawn.
  [[nodiscard]] const std::vector<std::string>& drawn_names() const { return names_; }

  // The surfaces depend on V, so the model's parameters must have been drawn already.
  void apply(Model& model, DrawId draw) const;

 private:
  [[nodiscard]] std::vector<double> draw_fields(const Model& model, DrawId draw) const;
  [[nodiscard]] InitialConditions draw_equal_energy(const Setup& setup, double density,
                                                    DrawId draw) const;

  std::vector<std::string> names_;
  std::vector<Distribution> fields_;
  std::vector<Distribution> velocities_;
  VelocityKind velocity_kind_ = VelocityKind::kSlowRoll;
  std::optional<double> efolds_;          // of the iso-N surface
  std::optional<double> energy_density_;  // of the equal-energy surface
};

}  // namespace mmc
