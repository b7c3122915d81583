#include "libmmc/background/wall_finder.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "libmmc/background/refraction.h"
#include "libmmc/formula/op.h"
#include "libmmc/numerics/batch_math.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

// Two formulas for one wall may disagree by a few roundings about where it is.
constexpr double kWallMargin = 8 * std::numeric_limits<double>::epsilon();
// Each bounce in a V-shaped valley is shorter than the last, so their number grows as e^N. This
// many take about as long to solve as the slowest smooth models.
constexpr int kMostBounces = 1000;

Batch evenly_spaced(double from, double to) {
  Batch t;
  std::iota(t.begin(), t.end(), 0.0);
  return from + (to - from) / (kNodes - 1) * t;
}

// Whether positive samples of a smooth function may hide a zero between j - 1 and j. A parabola
// sags below its chord by an eighth of the second difference, and this allows four times that.
bool may_dip(const Batch& y, std::size_t j) {
  const std::size_t middle =
      std::min(y[j] < y[j - 1] ? j : std::max<std::size_t>(j - 1, 1), kNodes - 2);
  const double bend = y[middle - 1] - 2 * y[middle] + y[middle + 1];
  return std::min(y[j - 1], y[j]) < bend / 2 && std::abs(y[j] - y[j - 1]) < 2 * bend;
}

// The part of `vector` that is perpendicular to `other`.
Vector without(Vector vector, const Vector& other) {
  add_scaled(vector, -dot(vector, other) / dot(other, other), other);
  return vector;
}

bool is_parallel(const Vector& a, const Vector& b) {
  return !(largest_magnitude(without(a, b)) > 1e-8 * largest_magnitude(a));
}

[[noreturn]] void refuse_valley(double efolds) {
  throw Error(Reason::kTolerance,
              "the fields are caught in a V-shaped valley of abs, sign, min or max at N = " +
                  to_text(efolds) +
                  ", where the mass is infinite; round its floor, as sqrt(x^2 + w^2) does abs(x), "
                  "or leave that field out");
}

}  // namespace

WallFinder::WallFinder(std::unique_ptr<Walls> walls, DenseOutput& dense_output, double tolerance,
                       Budget& budget)
    : walls_(std::move(walls)),
      dense_output_(dense_output),
      dynamics_(dense_output.equations()),
      tolerance_(tolerance),
      budget_(budget),
      points_(dynamics_.fields()) {}

const std::vector<Batch>& WallFinder::sides(std::span<const Batch> phi) {
  budget_.spend(500 + 100 * static_cast<double>(points_.size() + signs_.size()));
  return walls_->sides(phi.first(points_.size()));
}

Vector WallFinder::sides_at(const State& state) {
  for (std::size_t i = 0; i < points_.size(); ++i) points_[i] = filled(state[i]);
  Vector values;
  for (const Batch& side : sides(points_)) values.push_back(formula::sign(side[0]));
  return values;
}

Vector WallFinder::normal(std::size_t wall, const State& state) {
  for (std::size_t i = 0; i < points_.size(); ++i) points_[i] = filled(state[i]);
  walls_->shape(wall, points_, shape_);
  Vector components;
  for (const Batch& component : shape_.gradient) components.push_back(component[0]);
  return components;
}

void WallFinder::begin(State& state) {
  signs_ = sides_at(state);
  for (std::size_t wall = 0; wall < signs_.size(); ++wall) {
    if (signs_[wall] == 0) leave(wall, state);
  }
}

// The second derivative of s, but for its curvature and for friction.
double WallFinder::push(const State& state, const Vector& normal) {
  State rest = state;
  std::fill(rest.begin() + std::ssize(normal), rest.end(), 0.0);
  return dot(normal, dynamics_.background_at(0, rest).acceleration);
}

void WallFinder::leave(std::size_t wall, State& state) {
  const Vector n = normal(wall, state);
  const auto near = straddle(wall, -1, state, n, 0);
  if (!near) return;
  double heading = dot(n, std::span(state).last(n.size()));
  if (heading == 0) {
    State beyond = near->ahead;
    for (std::size_t i = 0; i < n.size(); ++i) beyond[i] += 1e3 * (beyond[i] - state[i]);
    const double behind = push(near->behind, n);
    const double ahead = push(near->ahead, n);
    // A smooth force changes far less across the wall than over a thousand times the distance.
    const bool kinked = std::abs(ahead - behind) > std::abs(push(beyond, n) - ahead) &&
                        std::abs(ahead - behind) > 1e-60;
    if (!kinked && !potential_jump(dynamics_, near->behind, near->ahead)) return;
    if (behind > 0 && ahead < 0) refuse_valley(0);
    if (!(behind * ahead > 0)) {
      throw Error(Reason::kBadStart,
                  "the fields start at rest on a kink, and could leave it either way or stay; "
                  "start to one side");
    }
    heading = ahead;
  }
  state = heading > 0 ? near->ahead : near->behind;
  signs_ = sides_at(state);
}

double WallFinder::clearance(const State& state, const State& rate, double length) {
  const Batch times = evenly_spaced(0, length);
  for (std::size_t i = 0; i < points_.size(); ++i) points_[i] = state[i] + rate[i] * times;
  const std::vector<Batch>& all = sides(points_);
  double least = std::numeric_limits<double>::infinity();
  for (std::size_t wall = 0; wall < all.size(); ++wall) {
    if (!(std::abs(signs_[wall]) == 1)) signs_[wall] = formula::sign(all[wall][0]);
    const Batch y = signs_[wall] * all[wall];
    const auto j = static_cast<std::size_t>(
        std::ranges::find_if(y, [](double s) { return s < 0; }) - y.begin());
    if (j > 0 && j < kNodes && y[j - 1] > 0) {
      least = std::min(least, times[j - 1] + times[1] * y[j - 1] / (y[j - 1] - y[j]));
    }
  }
  return least;
}

// NOLINTNEXTLINE(misc-no-recursion): each call takes a fifteenth of the interval
std::optional<double> WallFinder::first_crossing(double from, double to, double instant, int dips) {
  Batch times = evenly_spaced(from, to);
  times.back() = to;
  std::array<bool, kNodes> crossed{};
  std::array<bool, kNodes> suspect{};
  const std::vector<Batch>& all = sides(dense_output_.offset_states(times));
  for (std::size_t wall = 0; wall < all.size(); ++wall) {
    const Batch y = signs_[wall] * all[wall];
    for (std::size_t j = 1; j < kNodes; ++j) {
      crossed[j] = crossed[j] || y[j] < 0;
      suspect[j] = suspect[j] || (dips > 0 && may_dip(y, j));
    }
  }
  for (std::size_t j = 1; j < kNodes; ++j) {
    if (crossed[j]) {
      return times[j] - times[j - 1] <= instant / 4
                 ? times[j - 1]
                 : first_crossing(times[j - 1], times[j], instant, dips - 1).value_or(times[j - 1]);
    }
    if (!suspect[j]) continue;
    if (const auto found = first_crossing(times[j - 1], times[j], instant, dips - 1)) return found;
  }
  return std::nullopt;
}

// Moves along `direction`, in which s rises, from the given side of the wall to the other.
std::optional<WallFinder::Straddle> WallFinder::straddle(std::size_t wall, double side,
                                                         const State& state,
                                                         const Vector& direction, double least) {
  const Vector unit = scaled(-side / std::sqrt(dot(direction, direction)), direction);
  double distance = least + 1e-100;
  for (std::size_t i = 0; i < unit.size(); ++i)
    distance += kWallMargin * std::abs(unit[i] * state[i]);
  for (int attempt = 0; attempt < 160 && distance < 1; ++attempt) {
    Straddle pair{state, state};
    add_scaled(std::span(pair.behind).first(unit.size()), -distance, unit);
    add_scaled(std::span(pair.ahead).first(unit.size()), distance, unit);
    if (sides_at(pair.behind)[wall] == side && sides_at(pair.ahead)[wall] == -side) return pair;
    distance *= 4;
  }
  return std::nullopt;
}

// Crosses a wall, and any that coincide with it. At a corner, it goes along the other walls.
Event WallFinder::isolate(std::size_t wall, double efolds, const State& state, double least) {
  const Vector n = normal(wall, state);
  Vector direction = n;
  std::vector<Vector> others;  // orthogonal
  while (largest_magnitude(direction) > 1e-4 * largest_magnitude(n)) {
    const auto pair =
        straddle(wall, signs_[wall], state, direction,
                 least * std::abs(dot(n, std::span(state).last(n.size()))) / std::sqrt(dot(n, n)));
    if (!pair) break;
    const Vector behind = sides_at(pair->behind);
    const Vector ahead = sides_at(pair->ahead);
    const std::size_t known = others.size();
    for (std::size_t other = 0; other < signs_.size(); ++other) {
      if (other == wall || !(behind[other] * ahead[other] < 0)) continue;
      const Vector its = normal(other, state);
      const Vector rest = std::accumulate(others.begin(), others.end(), its, without);
      if (is_parallel(its, n) || largest_magnitude(rest) < 1e-8 * largest_magnitude(its)) continue;
      direction = without(direction, others.emplace_back(rest));
    }
    if (others.size() == known) return {efolds, pair->behind, pair->ahead, n, false, {}};
  }
  throw Error(Reason::kTolerance,
              "the trajectory meets a point where kinks cannot be told apart, at N = " +
                  to_text(efolds) + "; move the start a little, or smooth the kinks");
}

std::optional<Event> WallFinder::cross(double efolds, const State& state, const State& rate,
                                       double instant) {
  State probe = state;
  for (std::size_t i = 0; i < points_.size(); ++i) {
    probe[i] += instant * rate[i] + formula::sign(rate[i]) * kWallMargin / 4 * std::abs(state[i]);
  }
  const Vector ahead = sides_at(probe);
  for (std::size_t wall = 0; wall < signs_.size(); ++wall) {
    if (!(signs_[wall] * ahead[wall] < 0)) continue;
    if (!(signs_[wall] * dot(normal(wall, state), rate) < 0)) continue;  // already leaving
    State unused(state.size());
    Event event = isolate(wall, efolds, state, instant / 8 / dynamics_.rates(state, unused).hubble);
    const Vector behind = sides_at(event.before);
    refract(dynamics_, tolerance_, event);
    if (event.jumps) {
      normal(wall, state);
      std::vector<Batch> curvature;
      shape_.hessian().expand(curvature);
      for (const Batch& entry : curvature) event.curvature.push_back(entry[0]);
    }
    const Vector after = sides_at(event.after);
    for (std::size_t other = 0; other < signs_.size(); ++other) {
      if (behind[other] != after[other]) signs_[other] = after[other];
    }
    require_escape(event);
    return event;
  }
  return std::nullopt;
}

// A bounce is an event after which the force points back at the wall, having pointed at it before.
void WallFinder::require_escape(const Event& event) {
  const auto heading = [&](const State& state) {
    return dot(event.normal, std::span(state).last(event.normal.size())) *
           push(state, event.normal);
  };
  if (heading(event.before) > 0 && heading(event.after) < 0 && ++bounces_ > kMostBounces)
    refuse_valley(event.efolds);
}

}  // namespace mmc
