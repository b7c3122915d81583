#include "libmmc/background/trajectory.h"

#include <algorithm>
#include <cmath>

#include "libmmc/numerics/batch_math.h"
#include "libmmc/numerics/gauss.h"
#include "libmmc/numerics/roots.h"

namespace mmc {

std::size_t Trajectory::step_at(double efolds) const {
  const auto after = std::ranges::upper_bound(steps, efolds, {}, &Step::start);
  return after == steps.begin() ? 0 : static_cast<std::size_t>(after - steps.begin()) - 1;
}

DenseOutput::DenseOutput(const Setup& setup, const Trajectory& trajectory)
    : trajectory_(trajectory),
      dynamics_(setup),
      stepper_(dynamics_),
      start_(2 * setup.fields()),
      rate_(start_.size()),
      state_(start_.size()),
      error_(start_.size()) {}

double DenseOutput::restart(double efolds) {
  const std::size_t index = trajectory_.step_at(efolds);
  const Step& step = trajectory_.steps[index];
  std::copy_n(&trajectory_.states[index * start_.size()], start_.size(), start_.begin());
  if (!step.polynomial) {
    return efolds - step.start;
  }
  const Batch row = interpolation_row((efolds - step.start) / step.length);
  for (std::size_t i = 0; i < start_.size(); ++i) {
    start_[i] += dot(row, trajectory_.polynomials[*step.polynomial + i] - start_[i]);
  }
  return 0;
}

const State& DenseOutput::state(double efolds) {
  const double length = restart(efolds);
  if (length == 0) {
    return start_;
  }
  dynamics_.rates(start_, rate_);
  stepper_.step(start_, rate_, length, state_, error_);
  return state_;
}

BackgroundState DenseOutput::background_at(double efolds) {
  return dynamics_.background_at(efolds, state(efolds));
}

Energy DenseOutput::energy(double efolds) { return dynamics_.rates(state(efolds), rate_); }

double DenseOutput::ln_aH(double efolds) { return efolds + std::log(energy(efolds).hubble); }

const BackgroundBatch& DenseOutput::background_at_nodes(const Batch& efolds) {
  states_.resize(start_.size());
  Batch lengths;
  for (std::size_t j = 0; j < kNodes; ++j) {
    lengths[j] = restart(efolds[j]);
    for (std::size_t i = 0; i < start_.size(); ++i) {
      states_[i][j] = start_[i];
    }
  }
  if (largest_magnitude(lengths) > 0) {
    stepper_.step(states_, lengths);
  }
  dynamics_.rates(states_, at_nodes_);
  return at_nodes_;
}

std::optional<double> DenseOutput::crossing(double ln_aH) {
  const auto excess = [&](double efolds) { return this->ln_aH(efolds) - ln_aH; };
  double late = trajectory_.end;
  if (excess(late) < 0) {
    return std::nullopt;
  }
  for (std::size_t index = trajectory_.step_at(late) + 1; index-- > 0;) {
    const Step& step = trajectory_.steps[index];
    if (step.ln_aH <= ln_aH) {
      return find_root(excess, step.start, late);
    }
    late = step.start;
  }
  return std::nullopt;
}

}  // namespace mmc
