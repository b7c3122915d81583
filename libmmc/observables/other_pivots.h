// The same universe with its pivot at another k, which gives every pivot result there.
#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "libmmc/observables/solution.h"

namespace mmc {

// A stage of a Solution. It keeps the latest few, since several results are usually wanted at one
// k.
class OtherPivots {
 public:
  explicit OtherPivots(Solution& solution) : solution_(solution) {}

  // k is in 1/Mpc.
  std::shared_ptr<Solution> at(double k);

 private:
  Solution& solution_;
  std::mutex mutex_;
  std::vector<std::shared_ptr<Solution>> latest_;
};

}  // namespace mmc
