// The field-space metric G_IJ(phi) and its geometry (appendix A of the paper).
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "libmmc/model/potential.h"

namespace mmc {

// Matrices are row-major, n by n.
struct Geometry {
  std::vector<double> metric;      // G_IJ
  std::vector<double> inverse;     // G^IJ
  std::vector<double> connection;  // Gamma^I_JK at [(I * n + J) * n + K]
};

// Owns scratch space, so each thread needs its own.
class MetricEvaluator : public FeatureStepLimiter {
 public:
  // Sizes and fills `out`. False if G is not finite and positive definite at phi.
  virtual bool geometry(std::span<const double> phi, Geometry& out) = 0;

  // Writes R_IKLJ v^K v^L, which is symmetric in I and J, given the geometry at phi. The sign is
  // that of geodesic deviation, D^2 Q_I = R_IKLJ v^K v^L Q^J: negative across v on a sphere.
  virtual void tidal(std::span<const double> phi, const Geometry& geometry,
                     std::span<const double> velocity, std::span<double> out) = 0;
};

// Immutable, with its parameters bound. It must outlive its evaluators.
class FieldMetric {
 public:
  virtual ~FieldMetric() = default;

  [[nodiscard]] virtual std::unique_ptr<MetricEvaluator> evaluator() const = 0;
};

}  // namespace mmc
