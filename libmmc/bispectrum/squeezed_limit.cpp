#include "libmmc/bispectrum/squeezed_limit.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "libmmc/bispectrum/bispectrum.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

// The triangle is squeezed by the first of these that inflation is long enough for.
constexpr std::array kSqueezings{100.0, 10.0};
// Separate universes leave out what horizon crossing makes, which is a few hundredths in slow roll.
// They hold if they miss no more than this, plus this part of the whole.
constexpr double kMostOmitted = 0.15;
constexpr double kMostOmittedPart = 0.1;
// So the check can be rough, and it is given up after about a fifth of a second.
constexpr FnlAccuracy kCheckAccuracy{.relative = 1e-2, .floor = 1, .work = 2e8};

// In e-folds. A background whose steps are all longer has no feature.
constexpr double kShortestSlowRollStep = 0.1;

// How the fields move while the pivot leaves the horizon. Rates are for one e-fold.
struct Motion {
  double eta = 0;   // the largest |w| / |v|
  double turn = 0;  // and the same for the part of w across v
  bool has_feature = false;
};

// From before anything can excite the pivot, until `last`.
Motion motion_until(double last, Spectra& spectra) {
  const Trajectory& trajectory = spectra.background().trajectory;
  const double ln_k = spectra.k_normalization().at(std::log(spectra.setup().pivot.k)).ln_k;
  const double first = std::min(spectra.source().excitations().quiet_before(ln_k), last);
  DenseOutput dense_output(spectra.setup(), trajectory);
  Motion motion{.has_feature = !trajectory.events.empty() && trajectory.events[0].efolds < last};
  for (std::size_t i = trajectory.step_at(first); i <= trajectory.step_at(last); ++i) {
    const Step& step = trajectory.steps[i];
    const BackgroundState now = dense_output.background_at(step.start);
    const double squared = now.inner(now.acceleration, now.acceleration) / (2 * now.epsilon);
    const double along = now.inner(now.acceleration, now.velocity) / (2 * now.epsilon);
    motion.eta = std::max(motion.eta, std::sqrt(squared));
    motion.turn = std::max(motion.turn, std::sqrt(std::max(squared - along * along, 0.0)));
    motion.has_feature = motion.has_feature || step.resolution() < kShortestSlowRollStep;
  }
  return motion;
}

// The reduced bispectrum with two sides at the pivot, or nothing where it cannot be had cheaply.
std::optional<double> rough_f_nl(Spectra& spectra, double squeezing, Budget& budget) {
  const double k = spectra.setup().pivot.k;
  try {
    const Triangle triangle{k, k, k / squeezing};
    return solve_triangles(spectra, {&triangle, 1}, kCheckAccuracy, 1, budget)[0].f_nl;
  } catch (const Error& error) {
    if (is_passing(error)) throw;
    return std::nullopt;
  }
}

double affordable_squeezing(Spectra& spectra) {
  const double room = std::log(spectra.setup().pivot.k) - spectra.range().first;
  const auto* const found =
      std::ranges::find_if(kSqueezings, [&](double ratio) { return std::log(ratio) < room; });
  return found == kSqueezings.end() ? 1 : *found;
}

[[noreturn]] void refuse_separate_universes(const std::string& evidence) {
  throw Error(Reason::kUndefined,
              "f_NL and tau_NL are undefined, since separate universes do not hold here: " +
                  evidence + "; use f_NL_local");
}

}  // namespace

void require_squeezed_limit(double f_nl, double start, Spectra& spectra, Budget& budget) {
  // In slow roll, horizon crossing adds about eta, and a few e-folds' worth of what follows it.
  const Motion motion = motion_until(start, spectra);
  if (!motion.has_feature && motion.eta + std::abs(f_nl) < kMostOmitted) return;

  const auto agrees = [&](double truth) {
    return std::abs(f_nl - truth) <= kMostOmitted + kMostOmittedPart * std::abs(truth);
  };
  const std::optional<double> squeezed = rough_f_nl(spectra, affordable_squeezing(spectra), budget);
  if (!squeezed) {
    // A rapid turn couples zeta to a heavy field through its gradients, which they lack.
    if (motion.turn > 1) refuse_separate_universes("the path turns rapidly as the pivot leaves");
    return;
  }
  if (agrees(*squeezed)) return;
  // A large local signal may change with scale, and then only the pivot's own triangle shows it.
  if (std::abs(f_nl) > 1 && agrees(rough_f_nl(spectra, 1, budget).value_or(0))) return;
  refuse_separate_universes("they give " + to_text(f_nl, 3) + ", but the squeezed bispectrum is " +
                            to_text(*squeezed, 2));
}

}  // namespace mmc
