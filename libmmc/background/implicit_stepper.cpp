#include "libmmc/background/implicit_stepper.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "libmmc/numerics/batch_math.h"
#include "libmmc/numerics/gauss.h"

namespace mmc {
namespace {

constexpr int kMaxIterations = 25;
// Higher degrees would amplify noise when extrapolated.
constexpr std::size_t kGuessDegree = 6;
// An oscillation may be dropped at this many times the tolerance: it only dies away, whereas the
// errors that the tolerance bounds add up.
constexpr double kDropAllowance = 1000;
// Of the tolerance. The iteration converges only linearly, and its errors all have one sign.
constexpr double kNewtonShare = 0.1;
constexpr double kRoundingAllowance = 100;

}  // namespace

ImplicitStepper::ImplicitStepper(Dynamics& dynamics)
    : dynamics_(dynamics),
      nodes_(2 * dynamics.fields()),
      residual_(2 * dynamics.fields()),
      system_(dynamics.fields()) {}

void ImplicitStepper::guess(const State& start, double length) {
  const GaussRule& rule = gauss();
  const std::size_t n = dynamics_.fields();
  if (previous_.empty()) {
    const BackgroundState now = dynamics_.background_at(0, start);
    for (std::size_t i = 0; i < n; ++i) {
      nodes_[i] = start[i] + length * now.velocity[i] * rule.nodes;
      nodes_[n + i] = filled(start[n + i]);
    }
    return;
  }
  for (std::size_t i = 0; i < 2 * n; ++i) {
    Batch series = rule.to_legendre * previous_[i];
    std::fill(series.begin() + kGuessDegree + 1, series.end(), 0.0);
    for (std::size_t j = 0; j < kNodes; ++j) {
      nodes_[i][j] = legendre_series(series, 1 + rule.nodes[j] * length / previous_length_);
    }
  }
}

// Newton's matrix for d phidot, after eliminating d phi. The change of H is left to the iteration.
void ImplicitStepper::factorize(double length) {
  const DampedRule& rule = damped();
  const std::size_t n = dynamics_.fields();
  at_nodes_.potential.hessian().expand(mass_);
  for (std::size_t row = 0; dynamics_.metric() != nullptr && row < n; ++row) {
    dynamics_.metric()->at_nodes().raise(std::span(mass_).subspan(row * n, n));
  }
  for (Batch& entry : mass_) {
    entry = entry * at_nodes_.inverse_hubble;
  }
  system_.factorize([&](std::size_t row, std::size_t column, std::size_t node) {
    const Batch shift = length * at_nodes_.inverse_hubble[node] * rule.integrate[node];
    Batch response = length * (rule.integrate * (mass_[column * n + row] * shift));
    if (row == column) {
      response = response + 3 * length * rule.integrate[node];
      response[node] += 1;
    }
    return response;
  });
}

// Returns the size of the correction, relative to the speed.
double ImplicitStepper::correct(const State& start, double length) {
  const NodeMatrix& integrate = damped().integrate;
  const std::size_t n = dynamics_.fields();
  for (std::size_t i = 0; i < 2 * n; ++i) {
    residual_[i] = start[i] - nodes_[i] + length * (integrate * at_nodes_.rate[i]);
  }
  for (std::size_t i = 0; i < n; ++i) {
    Batch force{};
    for (std::size_t k = 0; k < n; ++k) {
      force = force + mass_[k * n + i] * residual_[k];
    }
    residual_[n + i] = residual_[n + i] - length * (integrate * force);
  }
  system_.solve(std::span(residual_).subspan(n));
  double change = 0;
  double speed = 0;
  for (std::size_t i = 0; i < n; ++i) {
    const Batch velocity_change = residual_[n + i] * at_nodes_.inverse_hubble;
    nodes_[i] = nodes_[i] + residual_[i] + length * (integrate * velocity_change);
    nodes_[n + i] = nodes_[n + i] + residual_[n + i];
    change += std::sqrt(dot(velocity_change, velocity_change));
    speed += std::sqrt(dot(at_nodes_.rate[i], at_nodes_.rate[i]));
  }
  return change / speed;
}

bool ImplicitStepper::solve(const State& start, double length, double tolerance) {
  guess(start, length);
  double last_change = std::numeric_limits<double>::infinity();
  bool stale = true;
  for (int iteration = 0; iteration < kMaxIterations; ++iteration) {
    dynamics_.rates(nodes_, at_nodes_);
    if (!std::isfinite(dot(at_nodes_.inverse_hubble, at_nodes_.inverse_hubble))) {
      return false;
    }
    if (stale) {
      factorize(length);
    }
    const double change = correct(start, length);
    if (change <= kNewtonShare * tolerance) {
      return true;
    }
    if (!(change < last_change) && stale && iteration > 2) {
      return change <= kRoundingAllowance * tolerance;  // Only rounding is left.
    }
    stale = change > 0.3 * last_change;
    last_change = change;
  }
  return false;
}

void ImplicitStepper::finish(const State& start, State& next, State& error) const {
  const GaussRule& rule = gauss();
  for (std::size_t i = 0; i < nodes_.size(); ++i) {
    const Batch change = nodes_[i] - start[i];
    next[i] = start[i] + dot(rule.at_end, change);
    error[i] = std::max(tail(change), std::abs(dot(rule.at_start, change)) / kDropAllowance);
  }
}

void ImplicitStepper::append_dense(const State& start, std::vector<double>& rows) const {
  for (std::size_t j = 0; j < kNodes; ++j) {
    for (std::size_t i = 0; i < start.size(); ++i) rows.push_back(nodes_[i][j] - start[i]);
  }
}

void ImplicitStepper::accept(double length) {
  previous_ = nodes_;
  previous_length_ = length;
}

}  // namespace mmc
