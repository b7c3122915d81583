// The potential, metric and decay rates as reheating needs them: at a point, and along eigenstates.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "libmmc/cosmology/eigenstate.h"
#include "libmmc/model/setup.h"

namespace mmc {

// Owns scratch space, so each thread needs its own. The setup must outlive it.
class FieldFunctions {
 public:
  // The rates stay as written when `normalize` rescales V, so in the trajectory's units they are
  // divided by the factor on H.
  FieldFunctions(const Setup& setup, double ln_hubble_scale);

  [[nodiscard]] const Setup& setup() const { return setup_; }
  [[nodiscard]] std::size_t fields() const { return setup_.fields(); }
  [[nodiscard]] bool separable() const { return separable_; }
  [[nodiscard]] bool curved() const { return metric_ != nullptr; }
  // Whether the fields feel each other only through H and the rates.
  [[nodiscard]] bool independent() const { return separable_ && !curved(); }
  [[nodiscard]] bool rates_vary() const { return !varying_.empty(); }
  [[nodiscard]] PotentialEvaluator& potential() { return *potential_; }

  // V_I, until the next call.
  const Vector& gradient(const Vector& phi);

  // Evaluates V_IJ, of which `hessian` then gives e^I V_IJ e^J, or 0 if that is only rounding.
  void evaluate_hessian(const Vector& phi);
  [[nodiscard]] double hessian(const Eigenstate& a, const Eigenstate& b) const;

  // Writes G_IJ, and d_K G_IJ at [(K * n + I) * n + J]; NaN where G is not positive definite.
  void metric(std::span<const double> phi, Vector& metric, Vector& slopes);
  // e^I G_IJ e^J.
  double inertia(const Vector& phi, const Eigenstate& a, const Eigenstate& b);

  // Each field's rate, until the next call.
  const Vector& decay_rates(std::span<const double> phi);
  struct VaryingRate {
    std::unique_ptr<PotentialEvaluator> evaluator;
    std::vector<std::size_t> fields;  // that have it
    Vector gradient;                  // at the latest point
  };
  [[nodiscard]] std::span<const VaryingRate> varying_rates() const { return varying_; }

  // dV/dx at base + x e, for each eigenstate on its own.
  void slopes(const Vector& base, std::span<const Eigenstate> states, std::span<const Batch> x,
              std::span<Batch> out);

  // V(base + x e) - V(base), as the integral of dV/dx, which does not lose the digits of a small
  // oscillation; and dV/dx there.
  struct Height {
    double value;
    double slope;
  };
  std::span<const Height> heights(const Vector& base, std::span<const Eigenstate> states,
                                  std::span<const double> x);

  // Likewise, each field's term in the integral of V_I dphi^I along a straight line.
  const Vector& line_integrals(std::span<const double> from, std::span<const double> to);

 private:
  void spread(const Vector& phi);

  const Setup& setup_;
  bool separable_;
  double rate_unit_;
  std::unique_ptr<PotentialEvaluator> potential_;
  std::unique_ptr<MetricEvaluator> metric_;
  std::vector<VaryingRate> varying_;
  Vector rates_;
  Vector gradient_;
  Vector integrals_;
  Geometry geometry_;
  PotentialBatch hessian_;
  std::vector<Batch> lanes_;
  std::vector<Batch> gradients_;
  std::vector<Batch> nodes_;
  std::vector<Batch> slopes_;
  std::vector<Height> heights_;
};

}  // namespace mmc
