#include "libmmc/modes/excitations.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace mmc {
namespace {

// The background's steps resolve its features, so a step of length h holds none that can excite a
// mode with x h above this. For a tanh step, whose h is at most its width, e^(-5 pi) = 2e-7 is
// left.
constexpr double kAdiabaticPhase = 5;

}  // namespace

Excitations::Excitations(const Trajectory& trajectory) {
  const auto onset = std::ranges::min_element(trajectory.steps, {}, &Step::ln_aH);
  ln_aH_onset_ = onset->ln_aH;
  double reach = -std::numeric_limits<double>::infinity();
  for (auto step = onset; step != trajectory.steps.end(); ++step) {
    const double here =
        step->ln_aH + step->length / 2 + std::log(kAdiabaticPhase / step->resolution());
    reach = std::max(reach, here);
    times_.push_back(step->start);
    ln_reach_.push_back(reach);
  }
}

double Excitations::quiet_before(double ln_k) const {
  const auto first = std::ranges::upper_bound(ln_reach_, ln_k);
  return first == ln_reach_.end() ? std::numeric_limits<double>::infinity()
                                  : times_[static_cast<std::size_t>(first - ln_reach_.begin())];
}

}  // namespace mmc
