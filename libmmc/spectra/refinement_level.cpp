#include "libmmc/spectra/refinement_level.h"

#include <algorithm>
#include <optional>
#include <utility>

namespace mmc {
namespace {

constexpr double kRefinement = 100;
constexpr double kTightestTolerance = 1e-11;
constexpr double kNearRounding = 5e-10;
// Where the next background stalls, one this much looser still takes other steps than the last.
constexpr double kRetreat = 30;

std::optional<Background> try_refining(const Setup& setup, const Background& background,
                                       Budget& budget) {
  try {
    return refine_background(setup, background, budget);
  } catch (const Error& error) {
    if (!is_limit_of_accuracy(error)) {
      throw;
    }
    return std::nullopt;
  }
}

}  // namespace

RefinementLevel::RefinementLevel(Setup setup, Background background)
    : setup_(std::move(setup)), background_(std::move(background)) {}

RefinementLevel* RefinementLevel::finer(Budget& budget) {
  const std::lock_guard lock(mutex_);
  if (!tried_ && !stalled_ && setup_.precision.tolerance > 2 * kTightestTolerance) {
    Setup setup = setup_;
    setup.precision.tolerance =
        std::max(std::min(setup.precision.tolerance, 1e-4) / kRefinement, kTightestTolerance);
    std::optional<Background> background = try_refining(setup, background_, budget);
    const bool stalled = !background;
    if (stalled) {
      Background loosened = background_;
      loosened.accuracy.tolerance *= kRetreat;
      background = try_refining(setup, loosened, budget);
    }
    if (background) {
      finer_ = std::make_unique<RefinementLevel>(std::move(setup), std::move(*background));
      finer_->stalled_ = stalled;
    }
  }
  tried_ = true;
  return finer_.get();
}

bool RefinementLevel::is_marginal() const {
  return stalled_ || setup_.precision.tolerance < kNearRounding;
}

bool is_limit_of_accuracy(const Error& error) {
  return error.status() == 3 || error.reason() == Reason::kTolerance ||
         error.reason() == Reason::kWorkLimit;
}

}  // namespace mmc
