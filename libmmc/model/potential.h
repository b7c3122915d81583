// The potential V(phi) as the solvers see it: numbers in, numbers out, in Planck units.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "libmmc/numerics/structured_matrix.h"

namespace mmc {

// V and its derivatives at kNodes points.
struct PotentialBatch {
  Batch value{};
  std::vector<Batch> gradient;
  std::optional<std::size_t> rank;  // as Potential::hessian_rank()
  std::vector<Batch> entries;       // of the Hessian

  [[nodiscard]] StructuredMatrix hessian() const {
    return {gradient.size(), rank.value_or(0), !rank, entries.data()};
  }

  void resize(std::size_t fields, std::optional<std::size_t> hessian_rank) {
    gradient.resize(fields);
    rank = hessian_rank;
    entries.resize(hessian().size());
  }
};

// V_I(phi_I) and its first three derivatives, for V = sum_I V_I. Constants go to any one term.
struct SeparableTerm {
  double value;
  double first;
  double second;
  double third;
};

// Watches the arguments of the functions in a formula, so that no step strides over a feature that
// is too narrow for error control to notice, such as a tanh step or a Gaussian bump.
class FeatureStepLimiter {
 public:
  virtual ~FeatureStepLimiter() = default;

  // Records in `arguments` what `step_ratio` needs to know of the point phi.
  virtual void record_arguments(std::span<const double> phi, std::vector<double>& arguments) = 0;

  // The largest move of any watched argument u between two recorded points, in units of a safe
  // move:
  //   2 + min|u| / 2   for functions that change near u = 0 (tanh, exp, erf, atan, cosh, ...),
  //   2                for periodic ones,
  //   min|u|           for those singular at u = 0 (1/u, log, sqrt, non-integer powers),
  //   a few knots      for tables.
  // Zero if nothing is watched. Never NaN; it may be infinite.
  [[nodiscard]] virtual double step_ratio(std::span<const double> from,
                                          std::span<const double> to) const = 0;
};

// The surfaces s(phi) = 0 on which V or the metric may have a kink or a jump: one for each argument
// of abs, sign, min and max. Owns scratch space, so each thread needs its own.
class Walls {
 public:
  virtual ~Walls() = default;

  // Each wall's s at kNodes points. A wall comes after any that its own formula contains.
  virtual const std::vector<Batch>& sides(std::span<const Batch> phi) = 0;

  // One wall's s, with its derivatives.
  virtual void shape(std::size_t wall, std::span<const Batch> phi, PotentialBatch& out) = 0;
};

// Owns scratch space, so each thread needs its own. Calls do not allocate once their outputs have
// their sizes. Outside a formula's domain the results are NaN, and nothing is thrown.
class PotentialEvaluator : public FeatureStepLimiter {
 public:
  // Returns V, and writes V_I. This is the background's hot call.
  virtual double gradient(std::span<const double> phi, std::span<double> gradient) = 0;

  // The same at kNodes points at once; phi and `gradient` have one Batch for each field.
  virtual Batch gradients(std::span<const Batch> phi, std::span<Batch> gradient) = 0;

  // As `gradients`, with the second derivatives. Sizes `out`.
  virtual void hessian(std::span<const Batch> phi, PotentialBatch& out) = 0;

  // Writes one term for each field. Needs Potential::is_separable().
  virtual void separate(std::span<const double> phi, std::span<SeparableTerm> terms) = 0;

  // Returns a bound on the rounding error of V, and writes one for V_I. They include the effect of
  // rounding phi.
  virtual double rounding(std::span<const double> phi, std::span<double> gradient) = 0;

  // The name of a tabulated function whose argument is out of range at phi, if there is one.
  virtual std::optional<std::string> table_left(std::span<const double> phi) = 0;
};

// Immutable, with its parameters bound. It must outlive its evaluators.
class Potential {
 public:
  virtual ~Potential() = default;

  [[nodiscard]] virtual bool is_separable() const = 0;

  // Whether its evaluators' step limiter knows where V has features.
  [[nodiscard]] virtual bool locates_features() const = 0;

  // The rank of V_IJ beyond its diagonal (0 if separable), or nothing where dense is cheaper.
  [[nodiscard]] virtual std::optional<std::size_t> hessian_rank() const = 0;

  [[nodiscard]] virtual std::unique_ptr<PotentialEvaluator> evaluator() const = 0;

  // Those of the whole model, with its metric. Null if there are none.
  [[nodiscard]] virtual std::unique_ptr<Walls> walls() const = 0;

  // The same potential as a function of phi - origin, evaluated with about 31 digits. Null for a
  // callback.
  [[nodiscard]] virtual std::shared_ptr<const Potential> extended(
      std::span<const double> origin) const = 0;
};

}  // namespace mmc
