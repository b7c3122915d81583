#include "libmmc/observables/other_pivots.h"

#include <array>

#include "libmmc/observables/histories.h"

namespace mmc {
namespace {

constexpr std::size_t kKeptPivots = 4;

}  // namespace

std::shared_ptr<Solution> OtherPivots::at(double k) {
  const std::lock_guard lock(mutex_);
  for (const std::shared_ptr<Solution>& other : latest_) {
    if (other->setup().pivot.k == k) {
      return other;
    }
  }
  // The columns begin with k and N. This says why, if the mode never crosses the horizon.
  const double exit = crossing_history(solution_, std::array{k}).rows.front().at(1);
  auto other = std::make_shared<Solution>(solution_, k, solution_.end().efolds - exit);
  if (latest_.size() == kKeptPivots) {
    latest_.erase(latest_.begin());
  }
  return latest_.emplace_back(std::move(other));
}

}  // namespace mmc
