// What the fuzzers and the seeded tests do with any text.
#pragma once

#include <cmath>
#include <stdexcept>
#include <string_view>
#include <vector>

#include "libmmc/compile/model.h"
#include "libmmc/compile/table_noise.h"
#include "libmmc/support/error.h"

namespace mmc::testing {

inline void exercise_step_limiter(FeatureStepLimiter& limiter, std::vector<double> phi) {
  std::vector<double> from;
  std::vector<double> to;
  limiter.record_arguments(phi, from);
  phi[0] -= 1;
  limiter.record_arguments(phi, to);
  if (!(limiter.step_ratio(from, to) >= 0))
    throw std::logic_error("a step ratio is NaN or negative");
}

inline void exercise_potential(const Potential& potential, const std::vector<double>& phi) {
  const auto evaluator = potential.evaluator();
  std::vector<double> gradient(phi.size());
  evaluator->gradient(phi, gradient);
  std::vector<Batch> points(phi.size());
  for (std::size_t i = 0; i < phi.size(); ++i) points[i].fill(phi[i]);
  PotentialBatch batch;
  evaluator->hessian(points, batch);
  std::vector<SeparableTerm> terms(phi.size());
  if (potential.is_separable()) evaluator->separate(phi, terms);
  evaluator->table_left(phi);
  exercise_step_limiter(*evaluator, phi);
}

inline void exercise_metric(const FieldMetric& metric, const std::vector<double>& phi) {
  const auto evaluator = metric.evaluator();
  Geometry geometry;
  std::vector<double> tidal(phi.size() * phi.size());
  if (evaluator->geometry(phi, geometry)) evaluator->tidal(phi, geometry, phi, tidal);
  exercise_step_limiter(*evaluator, phi);
}

// Reads a model and evaluates all its formulas. False if it is refused; any other exception is a
// fault, and escapes.
inline bool exercise(std::string_view text) {
  try {
    Model model = Model::from_yaml(text);
    model.set(model.settable_names().front(), 0.5);
    const Setup setup = model.setup();
    model.fingerprint();
    with_table_noise(setup);
    std::vector<double> phi = setup.initial.phi;
    phi.resize(setup.fields(), 0.5);  // if the start is left to the solver
    exercise_potential(*setup.potential, phi);
    if (setup.cdm) exercise_potential(*setup.cdm, phi);
    if (setup.metric) exercise_metric(*setup.metric, phi);
    const std::vector<double> variables(2 * phi.size() + 2, 0.5);
    if (setup.end.surface) exercise_potential(*setup.end.surface, variables);
    for (const auto& rate : setup.reheating.value_or(Reheating()).decay_rates) {
      exercise_potential(*rate, phi);
    }
    const InitialState state = setup.initial_state.value_or(InitialState());
    for (const FunctionFactory& make :
         {setup.end.condition, state.alpha, state.beta, state.phase}) {
      if (make) make()(variables);
    }
    return true;
  } catch (const Error& error) {
    if (error.status() > 3) throw;
    return false;
  }
}

}  // namespace mmc::testing
