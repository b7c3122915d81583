// A model's formulas, compiled once. Each becomes a function that binds the model's numbers.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "libmmc/compile/model.h"
#include "libmmc/formula/graph.h"
#include "libmmc/model/setup.h"

namespace mmc {

using Numbers = std::shared_ptr<const std::vector<double>>;

template <class Bound>
using Binder = std::function<Bound(const Numbers& numbers)>;
using PotentialBinder = Binder<std::shared_ptr<const Potential>>;
using MetricBinder = Binder<std::shared_ptr<const FieldMetric>>;
using FunctionBinder = Binder<FunctionFactory>;

// table_left() and walls() also answer for the formulas in `companions`.
PotentialBinder compile_potential(formula::Expr potential,
                                  std::span<const formula::Expr> companions);

// The same, but they answer for `watched` alone.
PotentialBinder compile_derivatives(formula::Expr function, std::span<const formula::Expr> watched);

PotentialBinder wrap_callback(PotentialCallback callback, std::size_t fields,
                              std::span<const formula::Expr> companions);

// Throws unless the callback's derivatives agree with finite differences at phi.
void check_callback(const PotentialCallback& callback, std::span<const double> phi);

// G_IJ = entries_IJ + omega_I omega_J, from n by n entries by rows, and the gradient of `omega`.
// Binding throws, naming `place`, if the matrix is not symmetric.
MetricBinder compile_metric(std::span<const formula::Expr> entries, const std::string& place,
                            std::optional<formula::Expr> omega = {});

// The function throws kOutsideTable rather than extrapolate.
FunctionBinder compile_function(formula::Expr function, std::size_t variables);

}  // namespace mmc
