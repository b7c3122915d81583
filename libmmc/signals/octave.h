// P_R over a factor of two in k, in a form that is read in a few nanoseconds: quintics in k on
// equal intervals. The pieces themselves cost a logarithm, a search and an exponential.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "libmmc/signals/curvature_pieces.h"

namespace mmc {

// Of P_R over some range of k.
struct PowerBounds {
  double largest = 0;
  double ripple = 0;  // the most by which it departs from quintics on intervals of some width

  void include(const PowerBounds& other);
};

// Its variable t runs from 0 to 1, and k from e^low to 2 e^low.
class Octave {
 public:
  // Halves the intervals until each has this error, relative to its own largest P_R.
  Octave(const Pieces& pieces, double low, double error, Budget& budget);
  explicit Octave(double constant);

  double operator()(double t) const {
    const double position = t * count_;
    const auto index = static_cast<std::ptrdiff_t>(position);
    return quintics_[static_cast<std::size_t>(index)](position - static_cast<double>(index));
  }

  // Between two values of t, with the ripple on the widest intervals that are not above `width`.
  [[nodiscard]] PowerBounds bounds(double from, double to, double width) const;

 private:
  struct Quintic {
    std::array<double, 6> c{};

    double operator()(double x) const {
      const double square = x * x;
      return (c[0] + c[1] * x) + square * ((c[2] + c[3] * x) + square * (c[4] + c[5] * x));
    }
  };

  void fit(const Pieces& pieces, double low, std::size_t count);

  double count_ = 1;
  std::vector<Quintic> quintics_;
  std::vector<std::vector<PowerBounds>> levels_;  // for 1, 2, 4, ... intervals
};

}  // namespace mmc
