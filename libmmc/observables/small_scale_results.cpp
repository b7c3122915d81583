#include "libmmc/observables/results.h"

namespace mmc {

std::span<const Result> small_scale_spectra() { return {}; }

std::span<const Result> small_scale_observables() { return {}; }

}  // namespace mmc
