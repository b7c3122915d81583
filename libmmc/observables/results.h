// The lists of results. A new one is a new row in results.cpp.
#pragma once

#include <span>

#include "libmmc/observables/catalogue.h"

namespace mmc {

std::span<const Result> all_spectra();
std::span<const Result> all_observables();

}  // namespace mmc
