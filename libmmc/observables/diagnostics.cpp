#include "libmmc/observables/diagnostics.h"

#include <algorithm>

namespace mmc {

Diagnostics diagnostics(Solution& solution) {
  const Background& background = solution.spectra(Block::kCurvature).background();
  const auto& steps = background.trajectory.statistics;
  ModeCounts modes;
  for (Spectra* spectra : solution.spectra_so_far()) {
    modes.add(spectra->source().counts());
  }
  TableCounts tables;
  for (SpectrumTable* table : solution.tables_so_far()) {
    const TableCounts counts = table->counts();
    tables.panels += counts.panels;
    tables.interpolation_error = std::max(tables.interpolation_error, counts.interpolation_error);
  }

  const char* const implicit = steps.explicit_steps == 0 ? "implicit" : "both";
  Diagnostics summary{steps.implicit_steps == 0 ? "explicit" : implicit, {{}, {{}}}};
  const auto add = [&](const char* name, auto value) {
    summary.numbers.names.emplace_back(name);
    summary.numbers.rows.front().push_back(static_cast<double>(value));
  };
  add("background_steps", steps.explicit_steps + steps.implicit_steps);
  add("background_rejected_steps", steps.rejected_steps);
  add("background_refinements", background.refinements);
  add("events", background.trajectory.events.size());
  add("extended_precision", background.trajectory.extended());
  add("background_error", background.error);
  add("segments", modes.segments);
  add("coefficient_error", modes.coefficient_error);
  add("modes", modes.modes);
  add("mode_explicit_steps", modes.explicit_steps);
  add("mode_implicit_steps", modes.implicit_steps);
  add("mode_envelope_steps", modes.envelope_steps);
  add("mode_rejected_steps", modes.rejected_steps);
  add("step_error", modes.step_error);
  add("vacuum_error", modes.vacuum_error);
  add("refined_modes", modes.refined_modes);
  add("refinement_levels", modes.refinement_levels);
  add("refinement_error", modes.refinement_error);
  add("table_panels", tables.panels);
  add("interpolation_error", tables.interpolation_error);
  return summary;
}

}  // namespace mmc
