#include "libmmc/spectra/refinement_level.h"

#include <algorithm>
#include <utility>

namespace mmc {
namespace {

constexpr double kRefinement = 100;
constexpr double kTightestTolerance = 1e-11;

}  // namespace

RefinementLevel::RefinementLevel(Setup setup, Background background)
    : setup_(std::move(setup)), background_(std::move(background)) {}

RefinementLevel* RefinementLevel::finer(Budget& budget) {
  const std::lock_guard lock(mutex_);
  if (!tried_ && setup_.precision.tolerance > 2 * kTightestTolerance) {
    Setup setup = setup_;
    setup.precision.tolerance =
        std::max(std::min(setup.precision.tolerance, 1e-4) / kRefinement, kTightestTolerance);
    try {
      Background background = refine_background(setup, background_, budget);
      finer_ = std::make_unique<RefinementLevel>(std::move(setup), std::move(background));
    } catch (const Error& error) {
      if (!is_limit_of_accuracy(error)) {
        throw;
      }
    }
  }
  tried_ = true;
  return finer_.get();
}

bool is_limit_of_accuracy(const Error& error) {
  return error.status() == 3 || error.reason() == Reason::kTolerance ||
         error.reason() == Reason::kWorkLimit;
}

}  // namespace mmc
