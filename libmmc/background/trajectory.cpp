#include "libmmc/background/trajectory.h"

#include <algorithm>
#include <cmath>

#include "libmmc/background/explicit_stepper.h"
#include "libmmc/background/kernels.h"
#include "libmmc/numerics/batch_math.h"
#include "libmmc/numerics/gauss.h"
#include "libmmc/numerics/roots.h"

namespace mmc {
namespace {

template <class Map>
void map_columns(std::size_t n, std::span<const Batch> matrix, std::vector<Batch>& out, Map map) {
  const std::size_t columns = matrix.size() / n;
  std::vector<Batch> column(n);
  std::vector<Batch> result(n);
  out.resize(matrix.size());
  for (std::size_t a = 0; a < columns; ++a) {
    for (std::size_t i = 0; i < n; ++i) column[i] = matrix[i * columns + a];
    map(column, result);
    for (std::size_t i = 0; i < n; ++i) out[i * columns + a] = result[i];
  }
}

}  // namespace

std::size_t Trajectory::step_at(double efolds) const {
  const auto after = std::ranges::upper_bound(steps, efolds, {}, &Step::start);
  return after == steps.begin() ? 0 : static_cast<std::size_t>(after - steps.begin()) - 1;
}

DenseOutput::DenseOutput(const Setup& setup, const Trajectory& trajectory)
    : setup_(setup),
      trajectory_(trajectory),
      equations_(setup, trajectory.origin),
      state_(2 * setup.fields()),
      rate_(state_.size()) {}

Dynamics& DenseOutput::dynamics() {
  if (!trajectory_.extended()) return equations_;
  return without_origin_ ? *without_origin_
                         : without_origin_.emplace(setup_, Vector(setup_.fields()));
}

const State& DenseOutput::offset_state(double efolds) {
  const Step& step = trajectory_.steps[trajectory_.step_at(efolds)];
  const double* start = &trajectory_.rows[step.rows];
  const double t = (efolds - step.anchor) / step.span;
  if (step.implicit) {
    combine_rows(start, 1, interpolation_row(t), start + state_.size(), state_);
  } else if (step.dense) {
    combine_rows(start, 1, ExplicitStepper::basis(t), start + state_.size(), state_);
  } else {
    const State first(start, start + state_.size());
    equations_.rates(first, rate_);
    ExplicitStepper(equations_).step(first, rate_, efolds - step.anchor, state_);
  }
  return state_;
}

const std::vector<Batch>& DenseOutput::offset_states(const Batch& efolds) {
  states_.resize(state_.size());
  for (std::size_t j = 0; j < kNodes; ++j) {
    offset_state(efolds[j]);
    for (std::size_t i = 0; i < state_.size(); ++i) states_[i][j] = state_[i];
  }
  return states_;
}

const State& DenseOutput::state(double efolds) {
  offset_state(efolds);
  equations_.add_origin(state_);
  return state_;
}

BackgroundState DenseOutput::background_at(double efolds) {
  return equations_.background_at(efolds, offset_state(efolds));
}

Energy DenseOutput::energy(double efolds) { return equations_.rates(offset_state(efolds), rate_); }

double DenseOutput::ln_aH(double efolds) { return efolds + std::log(energy(efolds).hubble); }

const BackgroundBatch& DenseOutput::background_at_nodes(const Batch& efolds) {
  equations_.rates(offset_states(efolds), at_nodes_);
  for (std::size_t i = 0; i < trajectory_.origin.size(); ++i)
    states_[i] = trajectory_.origin[i] + states_[i];
  return at_nodes_;
}

void DenseOutput::covariant_hessian(std::vector<Batch>& out) {
  at_nodes_.potential.hessian().expand(out);
  if (MetricEvaluator* metric = equations_.metric()) {
    std::vector<Batch> downhill = at_nodes_.potential.gradient;
    for (Batch& component : downhill) component = -1 * component;
    metric->at_nodes().raise(downhill);
    metric->at_nodes().add_connection(downhill, out);
  }
}

// The metric was moved with dphi/dt, so this and `turn` divide by H.
void DenseOutput::tidal(std::vector<Batch>& out) {
  out.resize(setup_.fields() * setup_.fields());
  equations_.metric()->at_nodes().tidal(out);
  const Batch inverse_squared = at_nodes_.inverse_hubble * at_nodes_.inverse_hubble;
  for (Batch& entry : out) entry = entry * inverse_squared;
}

void DenseOutput::lower(std::span<const Batch> vectors, std::vector<Batch>& out) {
  map_columns(setup_.fields(), vectors, out, [&](auto& column, auto& result) {
    equations_.metric()->at_nodes().lower(column, result);
  });
}

void DenseOutput::raise(std::span<const Batch> covectors, std::vector<Batch>& out) {
  map_columns(setup_.fields(), covectors, out, [&](auto& column, auto& result) {
    equations_.metric()->at_nodes().raise(result = column);
  });
}

void DenseOutput::turn(std::span<const Batch> vectors, std::vector<Batch>& out) {
  map_columns(setup_.fields(), vectors, out, [&](auto& column, auto& result) {
    equations_.metric()->at_nodes().connection(column, result);
    equations_.metric()->at_nodes().raise(result);
    for (Batch& component : result) component = component * at_nodes_.inverse_hubble;
  });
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
