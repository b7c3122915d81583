// The inner loop of a Runge-Kutta step and of its dense output.
#pragma once

#include <span>

namespace mmc {

// Writes base + scale sum_k weights[k] row_k, where the rows lie end to end and are as long as
// `out`. `base` may be null, for zero.
void combine_rows(const double* base, double scale, std::span<const double> weights,
                  const double* rows, std::span<double> out);

}  // namespace mmc
