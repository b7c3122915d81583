#include "libmmc/modes/adjoint_solutions.h"

#include <algorithm>
#include <cmath>

#include "libmmc/support/error.h"

namespace mmc {

AdjointSolutions::AdjointSolutions(std::size_t field_count, std::size_t column_count,
                                   std::size_t order_count)
    : fields(field_count),
      orders(order_count),
      values(2 * field_count * column_count * order_count),
      ln_scale(column_count) {}

AdjointSolutions AdjointSolutions::for_functionals(std::span<const PhasePair> outputs,
                                                   double epsilon, std::size_t orders) {
  const std::size_t n = outputs.front().position.size();
  AdjointSolutions solutions(n, outputs.size(), orders);
  for (std::size_t column = 0; column < outputs.size(); ++column) {
    const PhasePair& output = outputs[column];
    const std::span<double> z = solutions.state(column);
    for (std::size_t i = 0; i < n; ++i) {
      z[i] = output.momentum[i];
      z[n + i] = kappa(epsilon) * output.momentum[i] - output.position[i];
    }
  }
  solutions.rescale();
  return solutions;
}

PhasePair AdjointSolutions::output(std::size_t column, double epsilon, double ln_factor) const {
  const PhasePair mode = perturbation(column, epsilon, ln_factor);
  return {scaled(-1, mode.momentum), mode.position};
}

PhasePair AdjointSolutions::perturbation(std::size_t column, double epsilon, double ln_factor,
                                         std::size_t order) const {
  const double factor = std::exp(ln_scale[column] + ln_factor);
  PhasePair mode{scaled(factor, state(column, order).first(fields)),
                 scaled(factor, state(column, order).last(fields))};
  add_scaled(mode.momentum, -kappa(epsilon), mode.position);
  return mode;
}

void AdjointSolutions::set_perturbation(std::size_t column, const PhasePair& mode, double epsilon,
                                        double ln_factor) {
  const std::span<double> z = state(column);
  for (std::size_t i = 0; i < fields; ++i) {
    z[i] = mode.position[i];
    z[fields + i] = mode.momentum[i] + kappa(epsilon) * mode.position[i];
  }
  ln_scale[column] = -ln_factor;
}

void AdjointSolutions::rescale() {
  const std::size_t width = 2 * fields * orders;
  for (std::size_t column = 0; column < columns(); ++column) {
    const std::span<double> z = std::span(values).subspan(column * width, width);
    double size = 0;
    for (const double value : z) {
      size += std::abs(value);
    }
    if (!std::isfinite(size)) {
      throw Error(Reason::kTolerance, "a mode is not finite");
    }
    if (size > 1e30 || (size < 1e-30 && size > 0)) {
      ln_scale[column] += std::log(size);
      for (double& value : z) {
        value /= size;
      }
    }
  }
}

}  // namespace mmc
