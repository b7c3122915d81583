#include "libmmc/modes/local_frame.h"

#include <cmath>
#include <numeric>
#include <utility>

namespace mmc {
namespace {

// An empty matrix stands for the identity.
Vector multiply(const Vector& matrix, std::span<const double> vector, bool transposed = false) {
  if (matrix.empty()) {
    return {vector.begin(), vector.end()};
  }
  const std::size_t n = vector.size();
  Vector result(n);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) {
      result[i] += matrix[transposed ? j * n + i : i * n + j] * vector[j];
    }
  }
  return result;
}

Vector gram_schmidt_axes(const Moment& moment) {
  const std::size_t n = moment.phi.size();
  Vector axes(moment.geometry.metric.size());
  std::vector<Vector> done;
  for (std::size_t a = 0; !axes.empty() && a < n; ++a) {
    Vector axis(n);
    axis[a] = 1;
    for (const Vector& earlier : done) {
      add_scaled(axis, -moment.inner(axis, earlier), earlier);
    }
    done.push_back(scaled(1 / std::sqrt(moment.inner(axis, axis)), axis));
    for (std::size_t i = 0; i < n; ++i) {
      axes[i * n + a] = done.back()[i];
    }
  }
  return axes;
}

}  // namespace

LocalFrame::LocalFrame(const Moment& moment) : LocalFrame(moment, gram_schmidt_axes(moment)) {}

LocalFrame::LocalFrame(const Moment& moment, Vector axes)
    : metric_(moment.geometry.metric), axes_(std::move(axes)) {}

Vector LocalFrame::from_vector(std::span<const double> vector) const {
  return from_covector(multiply(metric_, vector));
}

Vector LocalFrame::from_covector(std::span<const double> covector) const {
  return multiply(axes_, covector, true);
}

Vector LocalFrame::to_vector(std::span<const double> components) const {
  return multiply(axes_, components);
}

Vector LocalFrame::to_covector(std::span<const double> components) const {
  return multiply(metric_, to_vector(components));
}

double dot(std::span<const double> a, std::span<const double> b) {
  return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
}

void add_scaled(std::span<double> target, double factor, std::span<const double> source) {
  for (std::size_t i = 0; i < target.size(); ++i) {
    target[i] += factor * source[i];
  }
}

Vector scaled(double factor, std::span<const double> source) {
  Vector result(source.size());
  add_scaled(result, factor, source);
  return result;
}

}  // namespace mmc
