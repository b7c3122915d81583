#include "libmmc/background/refraction.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "libmmc/support/error.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

// Far more than the two sides' distance could explain, and less than any tolerance would notice.
constexpr double kLeastMetricJump = 1e-10;

bool metric_jumps(const Geometry& from, const Geometry& to, std::size_t n) {
  for (std::size_t at = 0; at < from.metric.size(); ++at) {
    const double size = std::sqrt(from.metric[at / n * (n + 1)] * from.metric[at % n * (n + 1)]);
    if (std::abs(to.metric[at] - from.metric[at]) > kLeastMetricJump * size) return true;
  }
  return false;
}

}  // namespace

std::optional<PotentialJump> potential_jump(Dynamics& dynamics, const State& from,
                                            const State& to) {
  const std::size_t n = dynamics.fields();
  Vector gradient(n);
  PotentialJump jump{0, 0};
  for (const State* side : {&from, &to}) {
    const std::span<const double> phi = std::span(*side).first(n);
    const double value = dynamics.potential().gradient(phi, gradient);
    jump.size = value - jump.size;
    for (std::size_t i = 0; i < n; ++i) jump.error += std::abs(gradient[i] * (to[i] - from[i]));
    jump.error += dynamics.potential().rounding(phi, gradient) +
                  std::numeric_limits<double>::epsilon() / 2 * std::abs(value);
  }
  return std::abs(jump.size) > jump.error ? std::optional(jump) : std::nullopt;
}

void refract(Dynamics& dynamics, double tolerance, Event& event) {
  const std::size_t n = dynamics.fields();
  const Vector& normal = event.normal;
  const BackgroundState from = dynamics.background_at(event.efolds, event.before);
  const Geometry to = dynamics.background_at(event.efolds, event.after).geometry;
  const std::optional<PotentialJump> jump = potential_jump(dynamics, event.before, event.after);
  const bool bends = metric_jumps(from.geometry, to, n);
  event.jumps = jump || bends;
  if (!event.jumps) return;

  const std::span<const double> incoming = std::span(event.before).last(n);
  const Vector momentum = matrix_times(from.geometry.metric, incoming);
  Vector velocity =
      bends ? matrix_times(to.inverse, momentum) : Vector(incoming.begin(), incoming.end());
  Vector upward = matrix_times(to.inverse, normal);
  // The rate of s is `approach` if the momentum is left alone, and must become sqrt(square).
  double approach = dot(normal, velocity);
  const double cost =
      2 * (jump ? jump->size : 0) + (dot(momentum, velocity) - dot(momentum, incoming));
  const double square = approach * approach - dot(normal, upward) * cost;
  if (jump && dot(normal, upward) * jump->error > tolerance * std::abs(square)) {
    throw Error(Reason::kTolerance,
                "rounding hides what is left of the kinetic energy after the jump in V at N = " +
                    to_text(event.efolds) +
                    "; smooth the jump, as with tanh, or loosen precision.tolerance");
  }
  double leaving = std::copysign(std::sqrt(square), dot(normal, incoming));
  if (!(square > 0)) {
    event.after = event.before;
    velocity.assign(incoming.begin(), incoming.end());
    upward = matrix_times(from.geometry.inverse, normal);
    approach = dot(normal, incoming);
    leaving = -approach;
  }
  add_scaled(velocity, (leaving - approach) / dot(normal, upward), upward);
  std::ranges::copy(velocity, &event.after[n]);
}

}  // namespace mmc
