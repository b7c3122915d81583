#include "libmmc/modes/local_frame.h"

#include <cmath>
#include <numeric>
#include <utility>

#include "libmmc/background/event.h"

namespace mmc {
namespace {

// An empty matrix stands for the identity.
Vector transposed_times(const Vector& matrix, std::span<const double> vector) {
  if (matrix.empty()) {
    return {vector.begin(), vector.end()};
  }
  const std::size_t n = vector.size();
  Vector result(n);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) {
      result[i] += matrix[j * n + i] * vector[j];
    }
  }
  return result;
}

Vector gram_schmidt_axes(const BackgroundState& now) {
  const std::size_t n = now.phi.size();
  Vector axes(now.geometry.metric.size());
  std::vector<Vector> done;
  for (std::size_t a = 0; !axes.empty() && a < n; ++a) {
    Vector axis(n);
    axis[a] = 1;
    for (const Vector& earlier : done) {
      add_scaled(axis, -now.inner(axis, earlier), earlier);
    }
    done.push_back(scaled(1 / std::sqrt(now.inner(axis, axis)), axis));
    for (std::size_t i = 0; i < n; ++i) {
      axes[i * n + a] = done.back()[i];
    }
  }
  return axes;
}

}  // namespace

LocalFrame::LocalFrame(const BackgroundState& now) : LocalFrame(now, gram_schmidt_axes(now)) {}

LocalFrame::LocalFrame(const BackgroundState& now, Vector axes)
    : metric_(now.geometry.metric), axes_(std::move(axes)) {}

Vector LocalFrame::from_vector(std::span<const double> vector) const {
  return from_covector(matrix_times(metric_, vector));
}

Vector LocalFrame::from_covector(std::span<const double> covector) const {
  return transposed_times(axes_, covector);
}

Vector LocalFrame::to_vector(std::span<const double> components) const {
  return matrix_times(axes_, components);
}

Vector LocalFrame::to_covector(std::span<const double> components) const {
  return matrix_times(metric_, to_vector(components));
}

}  // namespace mmc
