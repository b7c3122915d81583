#include "libmmc/background/later_inflation.h"

#include "libmmc/background/end_finder.h"

namespace mmc {

std::optional<LaterInflation> later_inflation(const Setup& setup, const Trajectory& trajectory,
                                              Budget& budget, double allowance) {
  if (setup.end.last || setup.end.condition) return std::nullopt;
  const Budget::Task task(budget, "the search for later inflation",
                          allowance * setup.precision.work);
  Setup onward = setup;
  onward.end.last = true;
  // The answer is needed to a few digits. Starting a step early shows the end as an end.
  const Accuracy accuracy{1e-6, Accuracy::Resolve::kSpeed, trajectory.origin};
  const double start = trajectory.steps.back().start;
  Stepping stepping(onward, {start, DenseOutput(setup, trajectory).state(start), std::nullopt},
                    accuracy, budget);
  EndFinder finder(onward, stepping, std::nullopt);
  std::optional<double> end;
  try {
    end = finder.find();
  } catch (const Error& error) {
    if (error.reason() == Reason::kInterrupted) throw;
  }
  const std::optional<double> resumption = finder.resumption();
  if (!resumption) return std::nullopt;
  return LaterInflation{*resumption, end.value_or(stepping.time()) - *resumption, end.has_value()};
}

}  // namespace mmc
