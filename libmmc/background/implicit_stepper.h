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

  // Finds the state at the nodes of a step, to the relative `tolerance`. `previous` holds the nodes
  // of the step before, for a first guess, or is empty. False if Newton's method fails.
  bool solve(const State& start, double length, std::span<const Batch> previous,
             double previous_length, double tolerance);

  [[nodiscard]] const std::vector<Batch>& nodes() const { return nodes_; }

  // Reads the end of the step off the polynomial through the nodes, which leaves out any unresolved
  // oscillation. `error` covers both the polynomial's truncation and what was left out.
  void finish(const State& start, State& next, State& error) const;

 private:
  void guess(const State& start, double length, std::span<const Batch> previous,
             double previous_length);
  void factorize(double length);
  double correct(const State& start, double length);

  Dynamics& dynamics_;
  std::vector<Batch> nodes_;
  std::vector<Batch> residual_;
  std::vector<Batch> hessian_;
  std::vector<Batch> mass_;  // G^IK V_KJ / H
  BackgroundBatch at_nodes_;
  BlockSystem system_;
};

}  // namespace mmc
