// The parts of the bispectrum that belong to single times: the end of inflation, and kinks.
#pragma once

#include <algorithm>
#include <span>

#include "libmmc/bispectrum/integral.h"
#include "libmmc/cosmology/final_curvature.h"

namespace mmc {

// The legs of a single time hold it in every lane.
inline Vector first_lane(std::span<const Batch> batches) {
  Vector values(batches.size());
  std::ranges::transform(batches, values.begin(), [](const Batch& batch) { return batch[0]; });
  return values;
}

// Adds the second-order change from the fields to zeta: equation (5) of docs/bispectrum.md, or (8)
// if there is a `final_curvature`.
void add_end_terms(const CoefficientTable& table, const FinalCurvature* final_curvature, Legs& legs,
                   std::span<TimeIntegral> integrals, Budget& budget);

// Adds the delta functions of each kink after an integral's start: equation (7). Throws for a kind
// of kink that it does not cover.
void add_kink_terms(const CoefficientTable& table, Legs& legs, std::span<TimeIntegral> integrals);

}  // namespace mmc
