// Damped collocation solved by Newton's method, for steps much longer than a heavy field's period.
// A heavy field's eigenvalues lie on the imaginary axis, where BDF above second order is unstable.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "libmmc/background/dynamics.h"
#include "libmmc/numerics/block_system.h"

namespace mmc {

// Owns scratch space, so each thread needs its own.
class ImplicitStepper {
 public:
  explicit ImplicitStepper(Dynamics& dynamics);

  // Finds the state at the nodes of a step, to the relative `tolerance`. False if Newton's method
  // fails.
  bool solve(const State& start, double length, double tolerance);

  // Reads the end of the step off the polynomial through the nodes, which leaves out any unresolved
  // oscillation. `error` covers both the polynomial's truncation and what was left out.
  void finish(const State& start, State& next, State& error) const;

  // Appends a row for each node: the state there, less that at the start.
  void append_dense(const State& start, std::vector<double>& rows) const;

  // The next step takes its first guess from an accepted one, unless that is forgotten.
  void accept(double length);
  void forget() { previous_.clear(); }

 private:
  void guess(const State& start, double length);
  void factorize(double length);
  double correct(const State& start, double length);

  Dynamics& dynamics_;
  std::vector<Batch> nodes_;
  std::vector<Batch> residual_;
  std::vector<Batch> previous_;
  double previous_length_ = 0;
  std::vector<Batch> mass_;  // V_IK G^KJ / H
  BackgroundBatch at_nodes_;
  BlockSystem system_;
};

}  // namespace mmc
