#include "libmmc/observables/transverse_fluctuation.h"

namespace mmc {

std::optional<double> ridge_departure(const Setup&, const Trajectory&, double, Budget&) {
  return std::nullopt;
}

double surviving_fluctuation(const Setup&, const Trajectory&, double, Budget&) { return 1; }

}  // namespace mmc
