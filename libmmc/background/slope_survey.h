// The slopes of a potential of one field, as slow roll sees them.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "libmmc/model/setup.h"
#include "libmmc/support/budget.h"

namespace mmc {

struct SlopePoint {
  double phi = 0;
  double potential = 0;
  double velocity = 0;  // dphi/dN; 0 where V or G is not positive, or V is flat to rounding
  double epsilon = 0;
  bool ended = false;  // by the model's rule, or since V or G has no meaning

  [[nodiscard]] int direction() const { return (velocity > 0 ? 1 : 0) - (velocity < 0 ? 1 : 0); }
};

// A stretch over which the field rolls one way. It also stops where the field rolls most slowly,
// since slow roll cannot tell whether a field that comes from above would linger there.
struct Slope {
  std::vector<SlopePoint> points;  // from the bottom to the top
  SlopePoint below;                // the next points beyond them
  SlopePoint above;
  int hillside = 0;  // the same for slopes with no turning point between them

  [[nodiscard]] int direction() const { return points.front().direction(); }
  [[nodiscard]] double distance_to(double phi) const;
};

// The arguments must outlive it.
class SlopeSurvey {
 public:
  // Covers positive fields, and negative ones too if `near` or a slope leads there.
  SlopeSurvey(const Setup& setup, Budget& budget);

  // In the order of their distance from phi = 0.
  [[nodiscard]] const std::vector<Slope>& slopes() const { return slopes_; }

  // From where to count e-folds: about where inflation ends on the slope, or else its steepest
  // point. Nothing if there is no inflation on it.
  std::optional<SlopePoint> foot(const Slope& slope);

  // Moves `from` uphill by this many e-folds of slow roll, or to the top. Returns how many it was.
  double climb(const Slope& slope, SlopePoint& from, double efolds);

  // Whether a field with this much energy could get from the slope to an end of inflation.
  [[nodiscard]] bool has_way_out(const Slope& slope, const SlopePoint& foot, double energy) const;

 private:
  SlopePoint at(double phi);
  double precise_gradient(double phi, double potential, double gradient);
  SlopePoint slowest_between(SlopePoint left, SlopePoint middle, SlopePoint right);
  void sample(std::vector<double> grid);
  void cut_into_slopes();

  const Setup& setup_;
  Budget& budget_;
  std::unique_ptr<PotentialEvaluator> potential_;
  std::unique_ptr<MetricEvaluator> metric_;
  std::shared_ptr<const Potential> extended_formula_;
  std::unique_ptr<PotentialEvaluator> extended_;
  Function condition_;
  std::vector<SlopePoint> points_;  // by phi
  std::vector<Slope> slopes_;
};

}  // namespace mmc
