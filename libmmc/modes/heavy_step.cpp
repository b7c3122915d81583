#include "libmmc/modes/heavy_step.h"

#include <algorithm>
#include <cmath>

#include "libmmc/numerics/batch_math.h"

namespace mmc {
namespace {

// The slope that a unit jump adds at the start of a damped step: the sum of 2 n + 1.
constexpr double kJumpGain = kNodes * kNodes;

}  // namespace

void HeavyStep::prepare(const Oscillator& equation) {
  const std::size_t n = fields_;
  length_ = equation.length;
  equation.coupling.expand(matrix_, *equation.shift);
  system_.factorize([&](std::size_t row, std::size_t column, std::size_t node) {
    Batch response =
        length_ * length_ * matrix_[row * n + column][node] * damped().integrate_twice[node];
    response[node] += row == column ? 1 : 0;
    return response;
  });
}

bool HeavyStep::advance(const Batch* source, double frequency, double tolerance,
                        std::span<double> state, std::span<Batch> nodes) {
  const GaussRule& rule = gauss();
  const std::size_t n = fields_;
  for (std::size_t i = 0; i < n; ++i) {
    nodes[i] = state[i] + length_ * state[n + i] * rule.nodes;
    if (source != nullptr) {
      nodes[i] = nodes[i] - length_ * length_ * (damped().integrate_twice * source[i]);
    }
  }
  system_.solve(nodes.first(n));
  double size = 0;
  double error = 0;
  for (std::size_t i = 0; i < n; ++i) {
    // The jump at the start holds both what is left out, and what the polynomial misses.
    const Batch change = nodes[i] - state[i];
    const double jump = dot(rule.at_start, change);
    const double slope =
        (dot(rule.at_start, rule.differentiate * change) + kJumpGain * jump) / length_;
    size = std::max(size, largest_magnitude(nodes[i]));
    error += std::abs(jump) + std::abs(slope - state[n + i]) / frequency;
    state[i] += dot(rule.at_end, change);
    state[n + i] = dot(damped().end_slope, change) / length_;
  }
  return error <= tolerance * size;
}

}  // namespace mmc
