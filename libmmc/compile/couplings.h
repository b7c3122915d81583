// Makes the evaluators of a model's cubic couplings. Their formulas are compiled on first use.
#pragma once

#include <memory>

#include "libmmc/formula/tape.h"
#include "libmmc/model/couplings.h"
#include "libmmc/model/setup.h"

namespace mmc {

// The setup must outlive these. `extended` asks for extended precision, for formulas that cancel.
std::unique_ptr<ThirdDerivatives> third_derivatives(const Setup& setup, bool extended);

// Null if the metric is flat.
std::unique_ptr<CurvatureCouplings> curvature_couplings(const Setup& setup, bool extended);

// The derivative of a function of the n fields along the vector in variables n to 2 n - 1.
formula::Expr directional_derivative(formula::Expr function);

// Sets a run of the variables of a tape with kNodes lanes.
inline void write_variables(formula::Machine& machine, std::size_t first,
                            std::span<const Batch> values) {
  double* next = machine.variables() + first * kNodes;
  for (const Batch& batch : values) next = std::ranges::copy(batch, next).out;
}

}  // namespace mmc
