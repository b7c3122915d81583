// An implicit step of the mode equation, over many periods of a heavy field. It holds while that
// field only follows the light ones, and says so when it has an oscillation of its own.
#pragma once

#include <span>
#include <vector>

#include "libmmc/numerics/block_system.h"
#include "libmmc/numerics/kernels.h"

namespace mmc {

// Owns scratch space, so each thread needs its own.
class HeavyStep {
 public:
  explicit HeavyStep(std::size_t fields) : fields_(fields), system_(fields) {}

  // Takes the equation, apart from its source, for the next calls of `advance`.
  void prepare(const Oscillator& equation);

  // As `collocate`. False if the result is unresolved, or what it leaves out exceeds the relative
  // `tolerance`. `frequency` is the heavy field's.
  bool advance(const Batch* source, double frequency, double tolerance, std::span<double> state,
               std::span<Batch> nodes);

 private:
  std::size_t fields_;
  double length_ = 0;
  std::vector<Batch> matrix_;

  BlockSystem system_;
};

}  // namespace mmc
