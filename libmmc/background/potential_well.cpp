#include "libmmc/background/potential_well.h"

#include <algorithm>
#include <cmath>

#include "libmmc/numerics/batch_math.h"
#include "libmmc/numerics/gauss.h"
#include "libmmc/numerics/roots.h"

namespace mmc {

// The last swing has swept all that the field can still reach, so this walks back along it.
bool swings_without_inflating(DenseOutput& dense_output, double efolds, double efolds_left) {
  const Trajectory& trajectory = dense_output.trajectory();
  const double density = 3 * std::pow(dense_output.energy(efolds).hubble, 2);
  double last_slope = 0;
  double later = efolds;
  std::optional<double> floor;
  for (auto step = trajectory.steps.rbegin(); step != trajectory.steps.rend(); ++step) {
    const Batch times = step->start + step->length * (1 - gauss().nodes);
    const BackgroundBatch at = dense_output.background_at_nodes(times);
    for (std::size_t j = 0; j < kNodes; later = times[j++]) {
      const double value = at.potential.value[j];
      const double slope = at.potential.gradient[0][j];
      const double metric = at.metric_diagonal.empty() ? 1 : at.metric_diagonal[0][j];
      if (floor && value >= density) return 1.5 * *floor < density * std::exp(-6 * efolds_left);
      if (!(slope * slope >= 6 * metric * value * value)) return false;
      if (slope * last_slope < 0) {
        if (floor) return false;
        const auto depth = [&](double time) { return -dense_output.energy(time).potential; };
        floor = -depth(
            find_root([&](double time) { return dense_output.background_at(time).gradient[0]; },
                      times[j], later));
      }
      last_slope = slope;
    }
  }
  return false;
}

}  // namespace mmc
