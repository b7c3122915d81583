// From the Jordan frame, whose action has F(phi) R / 2, to the Einstein frame.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "libmmc/formula/graph.h"
#include "libmmc/model/setup.h"

namespace mmc {

enum class Formulation : std::uint8_t { kMetric, kPalatini };

// G_IJ = base_IJ + omega_I omega_J, with the gradient of omega.
struct MetricFormula {
  std::vector<formula::Expr> base;  // n by n, by rows
  std::optional<formula::Expr> omega;

  [[nodiscard]] std::vector<formula::Expr> entries() const;
};

// V / F^2. This and the next are NaN where F < 0.
formula::Expr einstein_potential(formula::Expr potential, formula::Expr coupling);

// G_IJ / F + (3/2) F_I F_J / F^2, without the second term in Palatini's formulation.
MetricFormula einstein_metric(std::span<const formula::Expr> metric, formula::Expr coupling,
                              Formulation formulation);

// If the model has a coupling F that is not positive at phi, throws a rejection that says so.
void require_positive_coupling(const Setup& setup, std::span<const double> phi, double efolds);

}  // namespace mmc
