#include "libmmc/observables/reheating_history.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "libmmc/cosmology/decay_history.h"
#include "libmmc/observables/histories.h"

namespace mmc {
namespace {

// The pressure, the radiation's density, then each field's. A field has its own part of the kinetic
// energy and of the work against V from the vacuum, and of each fluid in proportion to its mixing.
Vector densities(FieldFunctions& functions, const Contents& contents, const Universe<double>& now) {
  const std::size_t n = now.phi.size();
  Vector values(2 + n);
  values[0] = now.kinetic - now.potential + now.radiation / 3;
  values[1] = now.radiation;
  const std::span<double> fields = std::span(values).last(n);
  if (!contents.fields.level) {
    add_scaled(fields, 1, functions.line_integrals(contents.fields.vacuum, now.phi));
    // The quadrature is rough across a narrow feature, and a runaway has no vacuum to start from.
    const double sum = std::reduce(fields.begin(), fields.end());
    const Vector& gradient = functions.gradient(now.phi);
    const auto steepest =
        std::ranges::max_element(gradient, {}, [](double slope) { return std::abs(slope); });
    const auto largest = std::ranges::max_element(fields);
    (contents.fields.has_vacuum ? *largest
                                : fields[static_cast<std::size_t>(steepest - gradient.begin())]) +=
        now.potential - sum;
  }
  for (std::size_t i = 0; i < n; ++i) {
    const double momentum = now.metric.empty()
                                ? now.velocity[i]
                                : dot(std::span(now.metric).subspan(i * n, n), now.velocity);
    fields[i] += now.velocity[i] * momentum / 2;
  }
  for (std::size_t f = 0; f < contents.fluids.size(); ++f) {
    values[0] += now.fluids[f].enthalpy - now.fluids[f].energy;
    for (const Eigenstate::Component& c : contents.fluids[f]->state.components) {
      fields[c.field] += c.vector * c.dual * now.fluids[f].energy;
    }
  }
  return values;
}

Vector densities_at(DecayStepper& stepper, const DecayRun& run, double efolds) {
  const auto after = std::ranges::upper_bound(run.steps, efolds, {}, &DecayStep::start);
  const auto step = static_cast<std::size_t>(after - run.steps.begin()) - 1;
  const Era& era = *run.steps[step].era;
  DecayEquations& equations = stepper.equations();
  Vector values = densities(equations.functions(), era.contents,
                            universe_within(stepper, run, step, efolds - run.steps[step].start));
  if (era.transition) {
    const double weight = era.transition->weight(efolds).first;
    values = scaled(weight, values);
    add_scaled(values, 1 - weight,
               densities(equations.functions(), era.transition->after, equations.universe_after()));
  }
  return values;
}

}  // namespace

Frame reheating_history(Solution& solution, std::size_t points) {
  const DecayHistory* history = solution.matching().decays.get();
  if (history == nullptr) {
    throw Error(Reason::kBadInput, "the history of reheating needs a model with reheating.decay");
  }
  Frame frame{{"N", "H", "w", "rho_radiation"}, {}};
  for (const std::string& name : solution.setup().field_names) {
    frame.names.push_back("rho_" + name);
  }
  require_frame_size(points, frame.names.size());
  Budget budget = solution.new_budget();
  const Budget::Task task(budget, "the history of reheating",
                          1e11 * solution.setup().precision.work);
  DecayStepper stepper(solution.setup(), history->ln_hubble_scale(), budget);
  const DecayRun& run = history->run();
  for (std::size_t i = 0; i < points; ++i) {
    const double efolds = points > 1
                              ? run.end() * static_cast<double>(i) / static_cast<double>(points - 1)
                              : run.end();
    const Vector values =
        scaled(std::exp(2 * history->ln_hubble_scale()), densities_at(stepper, run, efolds));
    const double density = std::reduce(values.begin() + 1, values.end());
    Vector& row =
        frame.rows.emplace_back(Vector{efolds, std::sqrt(density / 3), values[0] / density});
    row.insert(row.end(), values.begin() + 1, values.end());
  }
  return frame;
}

}  // namespace mmc
