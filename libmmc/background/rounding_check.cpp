#include "libmmc/background/rounding_check.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "libmmc/numerics/vector.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

// Formulas that cancel nothing come within a few hundred roundings of this.
constexpr double kOrdinaryRounding = 1e-12;
// Terms of V that cancel in its slope leave a slow field, and noise shortens the steps. Only these
// two signs lead to a close look, so that other models pay nothing.
constexpr double kSlowEpsilon = 1e-8;
constexpr double kShortStep = 0.1;

}  // namespace

// Rounding may reach the error of the first pass's dense output. Its errors add at random, so for a
// tighter pass the limit falls only as a square root.
RoundingCheck::RoundingCheck(const Setup& setup, const Accuracy& accuracy, StepControl& control)
    : setup_(setup),
      origin_(accuracy.origin),
      control_(control),
      allowed_(origin_.empty()
                   ? std::max({std::sqrt(accuracy.tolerance * 1e-2 * setup.precision.tolerance),
                               kOrdinaryRounding, accuracy.rounding})
                   : setup.precision.tolerance),
      slow_epsilon_(kSlowEpsilon) {}

void RoundingCheck::inspect(double efolds, const State& state, const Energy& energy,
                            double length) {
  const bool slow = energy.epsilon < slow_epsilon_;
  if (length < kShortStep) ++short_steps_;
  const bool crawls =
      length < kShortStep && std::has_single_bit(short_steps_) && short_steps_ >= 64;
  if (!(slow || crawls) || !setup_.potential->locates_features()) return;
  if (slow && energy.epsilon > 0) slow_epsilon_ = energy.epsilon / 100;
  if (slow && energy.epsilon == 0 && efolds > 0) slow_epsilon_ = 0;
  const double error = control_.rounding_error(state);
  if (!(error > allowed_)) return;
  Vector phi(state.begin(), state.begin() + std::ssize(state) / 2);
  add_scaled(std::span(phi).first(origin_.size()), 1, origin_);
  // Fields that have come to rest in a minimum are EndFinder's business.
  if (!origin_.empty() && efolds > 0 && std::sqrt(energy.epsilon) < 1e-20 * largest_magnitude(phi))
    return;
  std::string where;
  for (std::size_t i = 0; i < std::min<std::size_t>(phi.size(), 3); ++i) {
    where += ", " + setup_.field_names[i] + " = " + to_text(phi[i]);
  }
  throw LostDigits("the formula for V cancels at N = " + to_text(efolds) + where +
                       ": even with extra digits, rounding changes the motion by " +
                       to_text(std::min(error, 1.0), 2) +
                       " of itself; write V so that no large terms cancel there, as by expanding "
                       "it about that point",
                   phi);
}

}  // namespace mmc
