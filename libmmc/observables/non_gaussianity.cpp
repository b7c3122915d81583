#include "libmmc/observables/non_gaussianity.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "libmmc/background/rounding_check.h"
#include "libmmc/bispectrum/squeezed_limit.h"
#include "libmmc/cosmology/final_curvature.h"
#include "libmmc/spectra/functionals.h"

namespace mmc {
namespace {

// k / aH at which the separate universes begin. Gradient terms, of order its square, are then as
// small as the slow-roll terms that the method omits anyway.
constexpr double kStartingDepth = 0.1;
// The first displacement, as a change in N, and the least.
constexpr double kFirstShift = 1e-3;
constexpr double kLeastShift = 1e-9;
// The difference magnifies the displaced universes' errors by 1 / shift, and f_NL is allowed ten
// tolerances. So theirs is this much tighter, as far as rounding allows.
constexpr double kTightening = 1 / (10 * kFirstShift);
constexpr double kTightestUniverse = 1e-10;
constexpr double kTightestUniverseStep = 1e-14;

double pairing(const PhasePair& a, const PhasePair& b) {
  return dot(a.position, b.position) + dot(a.momentum, b.momentum);
}

void displace(PhasePair& target, double factor, const PhasePair& source) {
  add_scaled(target.position, factor, source.position);
  add_scaled(target.momentum, factor, source.momentum);
}

template <typename Map>
PhasePair map_both(const PhasePair& pair, const Map& map) {
  return {map(pair.position), map(pair.momentum)};
}

// N_a at a moment, in the fields' coordinates: zeta's functional at the end, carried back at k = 0.
PhasePair gradient_of_n(CoefficientTable& table, const PhasePair& at_end,
                        const BackgroundState& now, Budget& budget) {
  const BackgroundState& end = table.end();
  AdjointSolutions solution = AdjointSolutions::for_functionals(std::array{at_end}, end.epsilon);
  Propagator(table, mode_options(Block::kCurvature, table.setup().precision.tolerance / 100),
             budget)
      .advance(solution, -std::numeric_limits<double>::infinity(), end.efolds, now.efolds);
  const double ln_weight = 1.5 * (now.efolds - end.efolds) + std::log(now.hubble / end.hubble) / 2;
  const LocalFrame frame = table.frame(now, budget);
  return map_both(solution.output(0, now.epsilon, ln_weight),
                  [&](const Vector& part) { return frame.to_covector(part); });
}

class SeparateUniverses {
 public:
  SeparateUniverses(Spectra& spectra, Budget& budget)
      : spectra_(spectra),
        budget_(budget),
        final_curvature_(spectra.matching().final_curvature.get()),
        table_(spectra.source().table()),
        wavenumber_(spectra.k_normalization().at(std::log(spectra.setup().pivot.k))),
        dense_output_(spectra.setup(), table_.trajectory()),
        solver_(table_, spectra.source().excitations(),
                mode_options(Block::kCurvature, spectra.setup().precision.tolerance)
                    .tightened(1 / kTightening),
                budget),
        start_(starting_background()),
        frame_(table_.frame(start_, budget)) {}

  LocalNonGaussianity solve() {
    const PhasePair gradient =
        gradient_of_n(table_,
                      final_curvature_ != nullptr ? final_curvature_->gradient()
                                                  : curvature_functional(table_.end()),
                      start_, budget_);
    const double ln_power = ln_power_in(gradient);
    const PhasePair direction = correlated_direction(gradient);
    for (double shift = kFirstShift; shift > kLeastShift;) {
      PhasePair second = displaced_gradient(direction, shift);
      const PhasePair behind = displaced_gradient(direction, -shift);
      // N_a d^a is 1 in the middle. Its slope is 6 f_NL / 5, and its bend shows the slope's error.
      const double slope = (pairing(second, direction) - pairing(behind, direction)) / (2 * shift);
      const double bend = pairing(second, direction) + pairing(behind, direction) - 2;
      const double nonlinearity = std::max(std::abs(slope * shift), std::sqrt(std::abs(bend)));
      if (nonlinearity < 3 * std::sqrt(std::max(spectra_.setup().precision.tolerance, 1e-6))) {
        displace(second, -1, behind);
        const double tau = std::exp(ln_power_in(second) - ln_power) / (4 * shift * shift);
        return {5.0 / 6 * slope, tau};
      }
      shift *= std::clamp(1e-3 / nonlinearity, 1e-2, 0.3);
    }
    throw Error(Reason::kUndefined,
                "f_NL is undefined: N is not a smooth function of the fields; use f_NL_local");
  }

  [[nodiscard]] double start() const { return start_.efolds; }

 private:
  [[nodiscard]] bool ends_on_condition() const {
    return final_curvature_ != nullptr && spectra_.setup().end.on_condition;
  }

  BackgroundState starting_background() {
    const std::optional<double> time =
        dense_output_.crossing(wavenumber_.ln_k - std::log(kStartingDepth));
    if (!time || *time <= solver_.earliest(wavenumber_)) {
      throw Error(Reason::kUndefined, "f_NL needs the pivot to get well outside the horizon");
    }
    // The end surface is found from H, which changes by epsilon in an e-fold.
    if (!ends_on_condition() && table_.end().epsilon < 1e-10) {
      throw Error(Reason::kUndefined,
                  "f_NL is undefined: the density is all but constant at the end");
    }
    return dense_output_.background_at(*time);
  }

  // The power in an output at the start, but for a factor that all share. Leaves its amplitudes.
  double ln_power_in(const PhasePair& output) {
    const PhasePair local =
        map_both(output, [&](const Vector& v) { return frame_.from_covector(v); });
    amplitudes_ =
        &solver_.solve(AdjointSolutions::for_functionals(std::array{local}, start_.epsilon),
                       start_.efolds, wavenumber_);
    return 2 * amplitudes_->ln_scale[0] + std::log(amplitudes_->product(0, 0));
  }

  // d, for the latest amplitudes, in the fields' coordinates.
  PhasePair correlated_direction(const PhasePair& gradient) {
    AdjointSolutions partner(start_.phi.size(), 1);
    solver_.write_partner(0, false, partner.state(0));
    solver_.propagator().advance(partner, wavenumber_.ln_k, amplitudes_->time, start_.efolds);
    const PhasePair direction =
        map_both(partner.perturbation(0, start_.epsilon, -partner.ln_scale[0]),
                 [&](const Vector& v) { return frame_.to_vector(v); });
    const double size = pairing(gradient, direction);
    return map_both(direction, [&](const Vector& v) { return scaled(1 / size, v); });
  }

  // Gamma^I_JK Q^K, at [I * n + J]; zero if the metric is flat.
  Vector connection_along(const Vector& displacement) {
    const std::size_t n = displacement.size();
    Geometry geometry;
    if (auto* metric = dense_output_.dynamics().metric()) metric->geometry(start_.phi, geometry);
    const std::span<const double> connection = geometry.connection;
    Vector matrix(connection.size() / n);
    for (std::size_t entry = 0; entry < matrix.size(); ++entry) {
      matrix[entry] = dot(connection.subspan(entry * n, n), displacement);
    }
    return matrix;
  }

  // A background that had to be refined magnifies errors, and so do its neighbours.
  [[nodiscard]] double tightening() const {
    return spectra_.background().refinements > 0 ? kTightening * kTightening : kTightening;
  }

  // The steps' errors are smooth and mostly cancel, so they need only the root of that.
  Trajectory follow(const Course& course) {
    Accuracy accuracy = spectra_.background().accuracy;
    accuracy.tolerance =
        std::max(accuracy.tolerance / std::sqrt(tightening()), kTightestUniverseStep);
    try {
      return integrate(spectra_.setup(), course, accuracy, budget_);
    } catch (const LostDigits& loss) {
      accuracy.origin = loss.phi();
      return integrate(spectra_.setup(), course, accuracy, budget_);
    }
  }

  // N_a in the universe displaced by shift * d, transported back. Second-order terms in the
  // displacement are left out, as they cancel between the two sides.
  PhasePair displaced_gradient(const PhasePair& direction, double shift) {
    Setup setup = spectra_.setup();
    setup.precision.tolerance =
        std::max(setup.precision.tolerance / tightening(), kTightestUniverse);
    const std::size_t n = start_.phi.size();
    const Vector turn = connection_along(scaled(shift, direction.position));
    PhasePair moved{start_.phi, start_.velocity};
    displace(moved, shift, direction);
    for (std::size_t entry = 0; entry < turn.size(); ++entry) {
      moved.momentum[entry / n] -= turn[entry] * start_.velocity[entry % n];
    }
    Course course{start_.efolds, moved.position, table_.end().hubble};
    if (ends_on_condition()) course.final_hubble.reset();
    course.state.resize(2 * n);
    const BackgroundState rest =
        dense_output_.dynamics().background_at(start_.efolds, course.state);
    const double hubble =
        std::sqrt(rest.potential / (3 - rest.inner(moved.momentum, moved.momentum) / 2));
    add_scaled(std::span(course.state).last(n), hubble, moved.momentum);

    const Trajectory trajectory = follow(course);
    CoefficientTable table(setup, trajectory, trajectory.end);
    const PhasePair there = gradient_of_n(
        table,
        final_curvature_ != nullptr ? final_curvature_->gradient_at(table.end(), budget_)
                                    : curvature_functional(table.end()),
        dense_output_.dynamics().background_at(course.start, course.state), budget_);
    return map_both(there, [&](const Vector& covector) {
      Vector here = covector;
      for (std::size_t entry = 0; entry < turn.size(); ++entry) {
        here[entry % n] -= turn[entry] * covector[entry / n];
      }
      return here;
    });
  }

  Spectra& spectra_;
  Budget& budget_;
  const FinalCurvature* final_curvature_;  // null if zeta is R at the end
  CoefficientTable& table_;
  Wavenumber wavenumber_;
  DenseOutput dense_output_;
  ModeSolver solver_;
  BackgroundState start_;
  LocalFrame frame_;
  const Amplitudes* amplitudes_ = nullptr;
};

}  // namespace

LocalNonGaussianity local_non_gaussianity(Spectra& spectra, Budget& budget) {
  const Budget::Task task(budget, "f_NL", 1e10 * spectra.setup().precision.work);
  SeparateUniverses universes(spectra, budget);
  const LocalNonGaussianity result = universes.solve();
  require_squeezed_limit(result.f_nl, universes.start(), spectra, budget);
  return result;
}

}  // namespace mmc
