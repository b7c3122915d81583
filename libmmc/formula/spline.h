// A function given as a table of points.
#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <vector>

namespace mmc::formula {

// The quintic spline through the points, with not-a-knot ends. It has four continuous derivatives,
// is exact for quintics, and continues its end pieces beyond the table.
class Spline {
 public:
  static constexpr std::size_t kOrder = 6;  // coefficients of a piece, and the fewest points

  // x must increase.
  Spline(std::string name, std::vector<double> x, const std::vector<double>& y);

  [[nodiscard]] double derivative(std::size_t order, double x) const;

  // Rises by one from each point to the next, and is constant beyond the table.
  [[nodiscard]] double position(double x) const;

  [[nodiscard]] bool excludes(double x) const { return x < x_.front() || x > x_.back(); }
  [[nodiscard]] const std::string& name() const { return name_; }

 private:
  [[nodiscard]] std::size_t piece(double x) const;

  std::string name_;
  std::vector<double> x_;
  std::vector<std::array<double, kOrder>> derivatives_;  // at the left end of each piece
};

}  // namespace mmc::formula
