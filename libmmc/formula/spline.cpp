// GSL and Boost have no interpolating quintic on uneven points, so this follows de Boor,
// A Practical Guide to Splines, chapters X and XIII.
#include "libmmc/formula/spline.h"

#include <algorithm>
#include <utility>

namespace mmc::formula {
namespace {

constexpr std::size_t kOrder = Spline::kOrder;
constexpr std::size_t kDegree = kOrder - 1;
using Row = std::array<double, kOrder>;

// The points, less the two next to each end, with the ends repeated.
std::vector<double> knots_for(const std::vector<double>& x) {
  constexpr auto kSkipped = static_cast<std::ptrdiff_t>(kOrder / 2);
  std::vector<double> knots(kOrder, x.front());
  knots.insert(knots.end(), x.begin() + kSkipped, x.end() - kSkipped);
  knots.insert(knots.end(), kOrder, x.back());
  return knots;
}

// The first of the B-splines that are not zero just right of point i.
std::size_t first_basis(std::size_t i, std::size_t points) {
  return std::clamp(i, kOrder / 2 - 1, points - kOrder / 2 - 1) - (kOrder / 2 - 1);
}

// The B-splines of this degree that are not zero between knots[left] and the next, at x.
Row basis(const std::vector<double>& knots, std::size_t left, std::size_t degree, double x) {
  Row values{1};
  for (std::size_t d = 1; d <= degree; ++d) {
    double carried = 0;
    for (std::size_t j = 0; j < d; ++j) {
      const double low = knots[left + 1 + j - d];
      const double high = knots[left + 1 + j];
      const double share = values[j] / (high - low);
      values[j] = carried + (high - x) * share;
      carried = (x - low) * share;
    }
    values[d] = carried;
  }
  return values;
}

// Solves for the B-spline coefficients. The matrix is totally positive, so it needs no pivoting.
std::vector<double> collocate(const std::vector<double>& knots, const std::vector<double>& x,
                              std::vector<double> y) {
  const std::size_t n = x.size();
  std::vector<Row> rows(n);
  const auto at = [&](std::size_t i, std::size_t j) -> double& {
    return rows[i][j - first_basis(i, n)];
  };
  for (std::size_t i = 0; i < n; ++i) {
    rows[i] = basis(knots, first_basis(i, n) + kDegree, kDegree, x[i]);
    for (std::size_t pivot = first_basis(i, n); pivot < i; ++pivot) {
      const double factor = at(i, pivot) / at(pivot, pivot);
      for (std::size_t j = pivot; j < first_basis(pivot, n) + kOrder; ++j) {
        at(i, j) -= factor * at(pivot, j);
      }
      y[i] -= factor * y[pivot];
    }
  }
  for (std::size_t i = n; i-- > 0;) {
    for (std::size_t j = i + 1; j < first_basis(i, n) + kOrder; ++j) y[i] -= at(i, j) * y[j];
    y[i] /= at(i, i);
  }
  return y;
}

// All derivatives at x, from the coefficients of the B-splines `first` onwards.
Row derivatives_at(const std::vector<double>& knots, std::size_t first, Row coefficients,
                   double x) {
  Row result{};
  for (std::size_t order = 0; order < kOrder; ++order) {
    const std::size_t degree = kDegree - order;
    const Row values = basis(knots, first + kDegree, degree, x);
    for (std::size_t j = 0; j <= degree; ++j) result[order] += coefficients[j] * values[j];
    for (std::size_t j = 0; j < degree; ++j) {
      const double width = knots[first + j + kOrder] - knots[first + j + order + 1];
      coefficients[j] =
          static_cast<double>(degree) * (coefficients[j + 1] - coefficients[j]) / width;
    }
  }
  return result;
}

}  // namespace

Spline::Spline(std::string name, std::vector<double> x, const std::vector<double>& y)
    : name_(std::move(name)), x_(std::move(x)) {
  const std::vector<double> knots = knots_for(x_);
  const std::vector<double> coefficients = collocate(knots, x_, y);
  for (std::size_t i = 0; i + 1 < x_.size(); ++i) {
    const std::size_t first = first_basis(i, x_.size());
    Row local{};
    std::copy_n(&coefficients[first], kOrder, local.begin());
    derivatives_.push_back(derivatives_at(knots, first, local, x_[i]));
  }
}

std::size_t Spline::piece(double x) const {
  const auto inner = x_.begin() + 1;
  return static_cast<std::size_t>(std::upper_bound(inner, x_.end() - 1, x) - inner);
}

double Spline::derivative(std::size_t order, double x) const {
  constexpr Row kReciprocals{1, 1.0 / 2, 1.0 / 3, 1.0 / 4, 1.0 / 5, 1.0 / 6};
  const std::size_t i = piece(x);
  double sum = 0;
  for (std::size_t j = kOrder; j-- > order;) {
    sum = derivatives_[i][j] + sum * ((x - x_[i]) * kReciprocals[j - order]);
  }
  return sum;
}

double Spline::position(double x) const {
  const std::size_t i = piece(x);
  return static_cast<double>(i) + std::clamp((x - x_[i]) / (x_[i + 1] - x_[i]), 0.0, 1.0);
}

}  // namespace mmc::formula
