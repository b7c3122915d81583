// The lists of results. A new one is a new row in results.cpp, or in its own stage's list.
#pragma once

#include <span>

#include "libmmc/observables/catalogue.h"

namespace mmc {

std::span<const Result> all_spectra();
std::span<const Result> all_observables();

std::span<const Result> bispectrum_observables();
std::span<const Result> reheating_spectra();
std::span<const Result> reheating_observables();
std::span<const Result> small_scale_spectra();
std::span<const Result> small_scale_observables();

}  // namespace mmc
