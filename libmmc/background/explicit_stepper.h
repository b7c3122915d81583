// Prince and Dormand's Runge-Kutta pair of orders 8 and 7, run by Boost.Odeint.
#pragma once

#include <memory>
#include <vector>

#include "libmmc/background/dynamics.h"

namespace mmc {

// Owns scratch space, so each thread needs its own.
class ExplicitStepper {
 public:
  explicit ExplicitStepper(Dynamics& dynamics);
  ~ExplicitStepper();

  // One step from `state`, whose derivative is `rate`. `error` is that of the seventh order.
  void step(const State& state, const State& rate, double length, State& next, State& error);

  // kNodes steps side by side, each with its own start and length.
  void step(std::vector<Batch>& states, const Batch& lengths);

 private:
  struct Odeint;
  Dynamics& dynamics_;
  std::unique_ptr<Odeint> odeint_;
};

}  // namespace mmc
