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
  std::vector<double> connection;  // Gamma^I_JK at [(I * n + J) * n + K], if it was asked for
};

// The metric at a point that moves with velocity v: at one point if T is double, or at kNodes
// points if it is Batch. An operation on a vector costs O(n) if G is diagonal plus a gradient's
// square. Matrices are row-major, n by n.
template <class T>
class LocalMetric {
 public:
  virtual ~LocalMetric() = default;

  virtual void move_to(std::span<const T> phi, std::span<const T> velocity) = 0;

  // G_II. These and all that is raised are NaN unless G is finite and positive definite.
  [[nodiscard]] virtual std::span<const T> diagonal() const = 0;

  // Writes G_IJ x^J.
  virtual void lower(std::span<const T> x, std::span<T> out) const = 0;

  // Replaces x_I by G^IJ x_J.
  virtual void raise(std::span<T> x) const = 0;

  // Writes Gamma_IJK v^J x^K.
  virtual void connection(std::span<const T> x, std::span<T> out) const = 0;

  // Adds w^I Gamma_IJK to the matrix.
  virtual void add_connection(std::span<const T> w, std::span<T> matrix) = 0;

  // Writes R_IKLJ v^K v^L, which is symmetric in I and J. The sign is that of geodesic deviation,
  // D^2 Q_I = R_IKLJ v^K v^L Q^J: negative across v on a sphere.
  virtual void tidal(std::span<T> matrix) = 0;
};

// Owns scratch space, so each thread needs its own.
class MetricEvaluator : public FeatureStepLimiter {
 public:
  virtual LocalMetric<double>& at_point() = 0;
  virtual LocalMetric<Batch>& at_nodes() = 0;

  // Sizes and fills `out`, but for its connection. False if G is not finite and positive definite.
  virtual bool components(std::span<const double> phi, Geometry& out) = 0;

  // The same with the connection, at a cost of n^3.
  virtual bool geometry(std::span<const double> phi, Geometry& out) = 0;

  // As LocalMetric::tidal. These three move at_point().
  virtual void tidal(std::span<const double> phi, const Geometry& geometry,
                     std::span<const double> velocity, std::span<double> out) = 0;
};

// Immutable, with its parameters bound. It must outlive its evaluators.
class FieldMetric {
 public:
  virtual ~FieldMetric() = default;

  [[nodiscard]] virtual std::unique_ptr<MetricEvaluator> evaluator() const = 0;

  // As Potential::extended.
  [[nodiscard]] virtual std::shared_ptr<const FieldMetric> extended(
      std::span<const double> origin) const = 0;
};

}  // namespace mmc
