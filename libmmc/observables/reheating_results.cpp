#include "libmmc/observables/results.h"

namespace mmc {

std::span<const Result> reheating_spectra() { return {}; }

std::span<const Result> reheating_observables() { return {}; }

}  // namespace mmc
