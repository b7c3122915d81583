// The FeatureWatch part of an evaluator of formulas.
#pragma once

#include <span>
#include <vector>

#include "libmmc/formula/watch.h"

namespace mmc {

template <class Interface>
class Watching : public Interface {
 public:
  Watching(const formula::Features& features, std::span<const double> numbers)
      : features_(features), machine_(features.tape(), numbers) {}

  void mark(std::span<const double> phi, std::vector<double>& marks) final {
    features_.mark(machine_, phi, marks);
  }

  [[nodiscard]] double stride(std::span<const double> from,
                              std::span<const double> to) const final {
    return features_.stride(machine_, from, to);
  }

 private:
  const formula::Features& features_;
  mutable formula::Machine machine_;  // scratch space
};

}  // namespace mmc
