// The two surfaces on which initial conditions can be drawn.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "libmmc/ensemble/random.h"
#include "libmmc/model/setup.h"

namespace mmc {

// Fields uniform on the sphere sum(phi^2) = 2 p N, from which V = sum(lambda |phi|^p) inflates for
// N slow-roll e-folds. Throws kBadInput for any other potential, or with a metric.
std::vector<double> draw_iso_efolds(const Setup& setup, double efolds, RandomStream& random);

// dphi/dt, isotropic in the field metric, with this kinetic energy density. Nothing where the
// metric is not positive definite.
std::optional<std::vector<double>> draw_velocity(const Setup& setup, std::span<const double> phi,
                                                 double kinetic_energy, RandomStream& random);

}  // namespace mmc
