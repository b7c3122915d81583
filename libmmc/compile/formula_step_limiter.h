// The FeatureStepLimiter part of an evaluator of formulas.
#pragma once

#include <span>
#include <vector>

#include "libmmc/formula/features.h"

namespace mmc {

template <class Interface>
class FormulaStepLimiter : public Interface {
 public:
  FormulaStepLimiter(const formula::Features& features, std::span<const double> numbers,
                     std::span<const double> origin)
      : features_(features), machine_(features.tape(), numbers, origin) {}

  void record_arguments(std::span<const double> phi, std::vector<double>& arguments) final {
    features_.record_arguments(machine_, phi, arguments);
  }

  [[nodiscard]] double step_ratio(std::span<const double> from,
                                  std::span<const double> to) const final {
    return features_.step_ratio(machine_, from, to);
  }

 private:
  const formula::Features& features_;
  mutable formula::Machine machine_;  // scratch space
};

}  // namespace mmc
