#include "libmmc/modes/heavy_step.h"

#include <algorithm>
#include <cmath>

#include "libmmc/modes/envelope.h"
#include "libmmc/spectral/batch_math.h"

namespace mmc {

void HeavyStep::prepare(const Oscillator& equation) {
  const std::size_t n = fields_;
  length_ = equation.length;
  expand_coupling(equation.coupling, *equation.shift, matrix_);
  system_.factorize([&](std::size_t row, std::size_t column, std::size_t node) {
    Batch response =
        length_ * length_ * matrix_[row * n + column][node] * gauss().integrate_twice[node];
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
      nodes[i] = nodes[i] - length_ * length_ * (rule.integrate_twice * source[i]);
    }
  }
  system_.solve(nodes.first(n));
  double size = 0;
  double error = 0;
  for (std::size_t i = 0; i < n; ++i) {
    const Batch slope = (1 / length_) * (rule.differentiate * nodes[i]);
    const double left_out = std::abs(dot(rule.at_start, nodes[i]) - state[i]) +
                            std::abs(dot(rule.at_start, slope) - state[n + i]) / frequency;
    size = std::max(size, largest_magnitude(nodes[i]));
    error += left_out + tail(nodes[i]);
    state[i] = dot(rule.at_end, nodes[i]);
    state[n + i] = dot(rule.at_end, slope);
  }
  return error <= tolerance * size;
}

}  // namespace mmc
