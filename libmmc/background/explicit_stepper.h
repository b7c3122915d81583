// Dormand and Prince's Runge-Kutta method DOP853: order 8, with error estimates of orders 5 and 3
// and dense output of order 7. Odeint and GSL have no dense output beyond order 4.
#pragma once

#include <array>
#include <boost/align/aligned_allocator.hpp>
#include <vector>

#include "libmmc/background/dynamics.h"

namespace mmc {

// Owns scratch space, so each thread needs its own.
class ExplicitStepper {
 public:
  static constexpr std::size_t kDenseRows = 7;

  explicit ExplicitStepper(Dynamics& dynamics);

  // One step from `state`, whose derivative is `rate`.
  void step(const State& state, const State& rate, double length, State& next);

  // The differences of that step from the embedded ones of orders 5 and 3.
  void errors(State& fifth, State& third) const;

  // Appends that step's dense output: the state at a fraction t of it, less the state at its start,
  // is the sum of these rows times basis(t).
  void append_dense(const State& state, const State& next_rate, std::vector<double>& rows);
  static std::array<double, kDenseRows> basis(double t);

 private:
  void evaluate_stages(const State& state, std::size_t first, std::size_t last);

  Dynamics& dynamics_;
  double length_ = 0;
  std::vector<double, boost::alignment::aligned_allocator<double, 64>> stages_;  // for SIMD
  State point_;
};

}  // namespace mmc
