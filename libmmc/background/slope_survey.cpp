#include "libmmc/background/slope_survey.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

namespace mmc {
namespace {

// The grid reaches two decades or more beyond the scales of models, 1e-9 to 1e4. With six points a
// decade, each of the first three slopes of a cosine has one.
constexpr int kLowestDecade = -11;
constexpr int kHighestDecade = 6;
constexpr int kPointsPerDecade = 6;
// A start is a double, so at this relative distance from a hilltop it still has three digits.
constexpr double kResolution = 1e-13;
// Where the velocity changes by less than this factor, the trapezoidal rule for N is good to 3%.
constexpr double kSmoothRatio = 1.5;
// Enough for a climb of 200 e-folds at eta = -1, and it bounds one over endless ripples.
constexpr int kMostClimbingSteps = 2000;
constexpr double kWorkPerPoint = 200;

bool is_resolved(double a, double b) {
  return std::abs(a - b) <= kResolution * std::abs(a) + 1e-100;
}

bool is_smooth(const SlopePoint& a, const SlopePoint& b) {
  const double ratio = a.velocity / b.velocity;
  return ratio < kSmoothRatio && ratio > 1 / kSmoothRatio;
}

bool is_slowest(const SlopePoint& left, const SlopePoint& middle, const SlopePoint& right) {
  return middle.direction() != 0 && left.direction() == middle.direction() &&
         right.direction() == middle.direction() &&
         middle.epsilon < (1 - 1e-6) * std::min(left.epsilon, right.epsilon);  // beyond rounding
}

// A point at which V' vanishes, but for the rounding of the parameters, and keeps its sign.
bool is_inflection(const std::vector<SlopePoint>& points, std::size_t i) {
  return i > 0 && i + 1 < points.size() && !points[i].ended &&
         points[i - 1].direction() == points[i + 1].direction() &&
         points[i].epsilon < 1e-20 * std::min(points[i - 1].epsilon, points[i + 1].epsilon);
}

const std::vector<double>& positive_grid() {
  static const std::vector<double> kGrid = [] {
    std::vector<double> grid{0};
    for (int i = kLowestDecade * kPointsPerDecade; i <= kHighestDecade * kPointsPerDecade; ++i) {
      grid.push_back(std::pow(10.0, static_cast<double>(i) / kPointsPerDecade));
    }
    return grid;
  }();
  return kGrid;
}

}  // namespace

double Slope::distance_to(double phi) const {
  const auto [low, high] = std::minmax(points.front().phi, points.back().phi);
  return std::max({low - phi, phi - high, 0.0});
}

SlopeSurvey::SlopeSurvey(const Setup& setup, Budget& budget)
    : setup_(setup),
      budget_(budget),
      potential_(setup.potential->evaluator()),
      metric_(setup.metric ? setup.metric->evaluator() : nullptr),
      condition_(setup.end.condition ? setup.end.condition() : Function()) {
  std::vector<double> grid = positive_grid();
  const std::optional<double> near = setup.initial.near;
  const SlopePoint origin = at(0);
  if ((near && *near <= 0) || (origin.direction() != 0 && !origin.ended)) {
    for (const double phi : std::span(positive_grid()).subspan(1)) grid.push_back(-phi);
  }
  if (near) {
    grid.push_back(*near);
    for (int halvings = 2; halvings <= 12; ++halvings) {
      const double offset = std::ldexp(*near, -halvings);
      grid.insert(grid.end(), {*near - offset, *near + offset});
    }
  }
  sample(std::move(grid));
  cut_into_slopes();
}

// Terms of size V / phi leave V' a rounding error of about 1e-16 V / phi.
double SlopeSurvey::precise_gradient(double phi, double potential, double gradient) {
  if (gradient == 0 && phi == 0) return 0;
  if (std::abs(gradient * phi) > 1e-10 * potential) return gradient;
  double error = 0;
  const auto has_two_digits = [&](PotentialEvaluator& evaluator) {
    evaluator.rounding({&phi, 1}, {&error, 1});
    return !(error > 0.01 * std::abs(gradient));
  };
  if (has_two_digits(*potential_)) return gradient;
  if (!extended_) {
    extended_formula_ = setup_.potential->extended(std::array{0.0});
    if (!extended_formula_) return 0;
    extended_ = extended_formula_->evaluator();
  }
  const double coarse_error = error;
  extended_->gradient({&phi, 1}, {&gradient, 1});
  return std::abs(gradient) > 1e-13 * coarse_error ? gradient : 0;  // it has 15 more digits
}

SlopePoint SlopeSurvey::at(double phi) {
  budget_.spend(kWorkPerPoint);
  double gradient = 0;
  SlopePoint point{.phi = phi, .potential = potential_->gradient({&phi, 1}, {&gradient, 1})};
  double metric = 1;
  if (metric_) {
    metric_->at_point().move_to({&phi, 1}, std::array{0.0});
    metric = metric_->at_point().diagonal()[0];
  }
  if (!(point.potential > 0) || !std::isfinite(point.potential + gradient + metric) ||
      potential_->table_left({&phi, 1})) {
    return {.phi = phi, .ended = true};
  }
  point.velocity = -precise_gradient(phi, point.potential, gradient) / point.potential / metric;
  point.epsilon = metric * point.velocity * point.velocity / 2;
  point.ended = condition_ ? condition_(std::array{phi, point.velocity, point.epsilon, 0.0}) > 0
                           : point.epsilon > 1;
  return point;
}

// By golden sections, until the dip is resolved or turns out to hide a turning point.
SlopePoint SlopeSurvey::slowest_between(SlopePoint left, SlopePoint middle, SlopePoint right) {
  const int direction = middle.direction();
  while (!(is_smooth(left, middle) && is_smooth(middle, right)) &&
         !is_resolved(left.phi, right.phi)) {
    if (std::abs(left.phi - middle.phi) > std::abs(right.phi - middle.phi)) std::swap(left, right);
    const SlopePoint next = at(std::lerp(middle.phi, right.phi, 2 - std::numbers::phi));
    if (next.direction() != direction) return next;
    if (next.epsilon < middle.epsilon) {
      left = std::exchange(middle, next);
    } else {
      right = next;
    }
  }
  return middle;
}

void SlopeSurvey::sample(std::vector<double> grid) {
  std::ranges::sort(grid);
  grid.erase(std::unique(grid.begin(), grid.end()), grid.end());
  for (const double phi : grid) points_.push_back(at(phi));
  for (std::size_t i = 1; i + 1 < grid.size(); ++i) {
    if (!is_slowest(points_[i - 1], points_[i], points_[i + 1])) continue;
    const SlopePoint slowest = slowest_between(points_[i - 1], points_[i], points_[i + 1]);
    if (slowest.phi != points_[i].phi) points_.push_back(slowest);
  }
  std::ranges::sort(points_, {}, &SlopePoint::phi);
}

void SlopeSurvey::cut_into_slopes() {
  const std::size_t count = points_.size();
  int hillside = 0;
  for (std::size_t first = 0, last = 0; first < count; last = first) {
    const int direction = points_[first].direction();
    bool dips = false;
    while (!dips && last + 1 < count && points_[last + 1].direction() == direction) {
      ++last;
      dips = last + 1 < count && is_slowest(points_[last - 1], points_[last], points_[last + 1]);
    }
    // Beyond the grid a slope may go on for any distance, as that of a logarithm does.
    const SlopePoint far{.phi = 1e100};
    Slope slope{{&points_[first], &points_[last] + 1},
                first > 0 ? points_[first - 1] : points_[first],
                last + 1 < count ? points_[last + 1] : far,
                hillside};
    if (first > 0 && slope.below.direction() == direction) slope.below = slope.points.front();
    if (dips) slope.above = slope.points.back();
    if (direction > 0) {
      std::ranges::reverse(slope.points);
      std::swap(slope.below, slope.above);
    }
    if (direction != 0) slopes_.push_back(std::move(slope));
    hillside += dips || is_inflection(points_, last) || is_inflection(points_, last + 1) ? 0 : 1;
    first = dips ? last : last + 1;
  }
  std::ranges::sort(slopes_, {}, [](const Slope& slope) { return slope.distance_to(0); });
}

std::optional<SlopePoint> SlopeSurvey::foot(const Slope& slope) {
  // The grid may have missed an end just above the bottom, or inflation just below the top.
  const auto approach = [&](SlopePoint inside, double beyond, bool wants_ended) {
    while (inside.ended != wants_ended && !is_resolved(inside.phi, beyond)) {
      const SlopePoint next = at(std::midpoint(inside.phi, beyond));
      if (next.direction() == slope.direction()) {
        inside = next;
      } else {
        beyond = next.phi;
      }
    }
    return inside;
  };
  std::vector<SlopePoint> points = slope.points;
  points.insert(points.begin(), approach(points.front(), slope.below.phi, true));
  if (std::abs(slope.above.phi) < 1e100) {
    points.push_back(approach(points.back(), slope.above.phi, false));
  }
  for (std::size_t i = points.size() - 1; i > 0; --i) {
    if (points[i].ended || !points[i - 1].ended) continue;
    // Until less than an e-fold lies between the two.
    SlopePoint inflating = points[i];
    for (double ended = points[i - 1].phi;
         std::abs(inflating.phi - ended) > std::abs(inflating.velocity) &&
         !is_resolved(inflating.phi, ended);) {
      const SlopePoint next = at(std::midpoint(inflating.phi, ended));
      if (next.ended || next.direction() != slope.direction()) {
        ended = next.phi;
      } else {
        inflating = next;
      }
    }
    return inflating;
  }
  const SlopePoint steepest = std::ranges::max(points, {}, &SlopePoint::epsilon);
  return steepest.ended ? std::nullopt : std::optional(steepest);
}

double SlopeSurvey::climb(const Slope& slope, SlopePoint& from, double efolds) {
  double climbed = 0;
  double step = -from.velocity;
  for (int count = 0; count < kMostClimbingSteps && climbed < efolds; ++count) {
    const double most = std::min(std::abs(slope.above.phi - from.phi),
                                 std::abs(from.velocity) * (efolds - climbed + 1));
    step = std::clamp(step, -most, most);
    if (is_resolved(from.phi, from.phi + step)) break;
    const SlopePoint next = at(from.phi + step);
    // Where less than an e-fold is at stake, a jump of the velocity does no harm.
    const double length = std::abs(step / from.velocity + step / next.velocity) / 2;
    if (next.direction() != slope.direction() || !(is_smooth(from, next) || length < 0.5)) {
      step /= 2;
      continue;
    }
    climbed += length;
    step *= 1.5;
    from = next;
  }
  return climbed;
}

bool SlopeSurvey::has_way_out(const Slope& slope, const SlopePoint& foot, double energy) const {
  const auto size = static_cast<std::ptrdiff_t>(points_.size());
  const int direction = slope.direction();
  std::ptrdiff_t i =
      std::ranges::lower_bound(points_, foot.phi, {}, &SlopePoint::phi) - points_.begin();
  if (direction < 0) --i;
  for (; i >= 0 && i < size; i += direction) {
    const SlopePoint& point = points_[static_cast<std::size_t>(i)];
    if (point.ended) return true;
    if (point.potential > energy) break;
  }
  return foot.epsilon > 0.01;  // so steep that an end may lie between the points
}

}  // namespace mmc
