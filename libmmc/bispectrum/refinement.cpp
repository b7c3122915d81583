#include "libmmc/bispectrum/refinement.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <numeric>

#include "libmmc/bispectrum/boundary_terms.h"
#include "libmmc/spectra/functionals.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

// The taper and the quadrature act on an integrand some tens of times larger than its integral, and
// the floor of f_NL is a hundredth. So they get this share of a level's tolerance.
constexpr double kQuadratureShare = 1e-3;
constexpr double kModeShare = 1e-1;
// A level's error, over its tolerance times the size of the terms. The largest that
// `python -m validation.accuracy.bispectrum` finds is a few times smaller.
constexpr double kErrorPerSize = 0.05;
// Of the error allowed.
constexpr double kLeakShare = 0.3;
// A sound speed c_s lowers the integrand's frequency, and needs a taper 1 / c_s times as wide.
constexpr int kMostStretch = 256;
// Further outside the horizon, Im u underflows.
constexpr double kMostEfoldsOutside = 200;

struct Estimate {
  Contribution f_nl;
  double leak = HUGE_VAL;  // a bound on the taper's error
  double missing_efolds = 0;
  bool ill_conditioned = false;
  double work = 0;
};

// Some triangles and their modes, on one refinement level.
class Level {
 public:
  Level(Spectra& spectra, ModeSource& source, double tolerance, Budget& budget)
      : spectra_(spectra),
        source_(source),
        table_(source.table()),
        final_curvature_(spectra.matching().final_curvature.get()),
        tolerance_(tolerance),
        budget_(budget) {}

  std::vector<Estimate> solve(std::span<const double> wavenumbers, std::span<const Sides> triangles,
                              FnlAccuracy accuracy) {
    std::map<std::size_t, std::size_t> places;
    for (const Sides& sides : triangles) {
      Sides modes{};
      for (std::size_t i = 0; i < 3; ++i) {
        const auto [place, is_new] = places.try_emplace(sides[i], modes_.size());
        if (is_new) modes_.push_back(solve_mode(wavenumbers[sides[i]]));
        modes[i] = place->second;
      }
      triads_.emplace_back(modes, modes_);
    }
    Panel panel(table_);
    Legs legs(panel, modes_, budget_);
    std::vector<Estimate> estimates(triangles.size());
    std::vector<std::size_t> open(triangles.size());
    std::iota(open.begin(), open.end(), 0);
    for (int stretch = 1; !open.empty() && stretch <= kMostStretch; stretch *= 2) {
      std::vector<std::size_t> leaking;
      for (const TimeIntegral& integral : integrate(legs, open, stretch)) {
        const auto index = static_cast<std::size_t>(integral.triad - triads_.data());
        keep_better(integral, estimates[index]);
        const double allowed = kLeakShare * accuracy.allowed(integral.result.value);
        // The sound speed is 1 once k / a exceeds every mass, so one more doubling is then enough.
        const bool may_help =
            (stretch == 1 || integral.frequency > 0.05) && integral.taper.missing_efolds == 0;
        if (std::abs(integral.leak) > allowed && may_help) leaking.push_back(index);
      }
      open = std::move(leaking);
    }
    return estimates;
  }

 private:
  ZetaMode solve_mode(double k) {
    const BackgroundState& end = table_.end();
    Wavenumber wavenumber = spectra_.k_normalization().at(std::log(k));
    ModeSource& first = spectra_.source();
    const bool refined =
        &source_ == &first && &first.resolving(Block::kCurvature, wavenumber, budget_) != &first;
    wavenumber.ln_k += end.efolds - first.table().end().efolds;
    const double ln_x = wavenumber.ln_k - end.efolds - std::log(end.hubble);
    if (ln_x < -kMostEfoldsOutside) {
      throw Error(Reason::kTolerance, "the bispectrum needs k to leave the horizon less than " +
                                          to_text(kMostEfoldsOutside) +
                                          " e-folds before the end, but k = " + to_text(k) +
                                          "/Mpc leaves earlier; ask for smaller scales");
    }
    DenseMode dense(table_, source_.excitations(),
                    final_curvature_ ? final_curvature_->gradient() : curvature_functional(end),
                    wavenumber, mode_options(Block::kCurvature, tolerance_).tightened(kModeShare),
                    budget_);
    const double hubble = end.hubble * std::exp(wavenumber.ln_hubble_scale);
    const double weight =
        2 * std::pow(std::numbers::pi / hubble, 2) * dense.power() * std::exp(-3 * ln_x);
    const bool ill_conditioned = refined || dense.error() > kErrorPerSize * tolerance_;
    // Sides keep their exact ratios, on which a squeezed triangle's angles depend.
    const double unit =
        std::exp(spectra_.k_normalization().at(0).ln_k - first.table().end().efolds) / end.hubble;
    return {std::move(dense), k * unit, weight, ill_conditioned};
  }

  std::vector<TimeIntegral> integrate(Legs& legs, std::span<const std::size_t> which,
                                      double stretch) {
    const double accuracy = std::clamp(kQuadratureShare * tolerance_, 1e-14, 1e-5);
    std::vector<TimeIntegral> integrals(which.size());
    for (std::size_t i = 0; i < which.size(); ++i) {
      integrals[i].triad = &triads_[which[i]];
      integrals[i].taper = place_taper(table_, source_.excitations(), triads_[which[i]].sum,
                                       accuracy, stretch, budget_);
    }
    integrate_over_time(table_, legs, integrals, accuracy, budget_);
    add_kink_terms(table_, legs, integrals);
    add_end_terms(table_, final_curvature_, legs, integrals, budget_);
    return integrals;
  }

  void keep_better(const TimeIntegral& integral, Estimate& estimate) const {
    if (!std::isfinite(integral.result.value)) {
      throw Error(Reason::kBadPotential,
                  "the bispectrum is not finite: a third derivative of the potential or the metric "
                  "is singular on the trajectory");
    }
    estimate.work += integral.work;
    if (std::abs(integral.leak) >= estimate.leak) return;
    estimate = {integral.result, std::abs(integral.leak), integral.taper.missing_efolds,
                std::ranges::any_of(integral.triad->modes,
                                    [&](std::size_t mode) { return modes_[mode].ill_conditioned; }),
                estimate.work};
  }

  Spectra& spectra_;
  ModeSource& source_;
  CoefficientTable& table_;
  const FinalCurvature* final_curvature_;
  double tolerance_;
  Budget& budget_;
  std::vector<ZetaMode> modes_;
  std::vector<Triad> triads_;
};

std::string describe_sides(std::span<const double> wavenumbers, const Sides& sides) {
  return "k = " + to_text(wavenumbers[sides[2]]) + ", " + to_text(wavenumbers[sides[1]]) + " and " +
         to_text(wavenumbers[sides[0]]) + "/Mpc";
}

}  // namespace

std::vector<TriangleResult> refine_triangles(Spectra& spectra, std::span<const double> wavenumbers,
                                             std::span<const Sides> triangles, FnlAccuracy accuracy,
                                             Budget& budget) {
  const double work = spectra.setup().precision.work;
  const Budget::Task task(budget, "the bispectrum",
                          work * (accuracy.work + 1e7 * static_cast<double>(triangles.size())));
  std::vector<TriangleResult> values(triangles.size(), {.f_nl = NAN});
  std::vector<std::size_t> open(triangles.size());
  std::iota(open.begin(), open.end(), 0);
  for (ModeSource* source = &spectra.source(); source != nullptr; source = source->finer(budget)) {
    const double level_tolerance = source->table().setup().precision.tolerance;
    // A caller who asks for less than the model's tolerance gets cheaper modes at first.
    const double tolerance = source == &spectra.source()
                                 ? std::max(level_tolerance, accuracy.relative / 10)
                                 : level_tolerance;
    std::vector<Sides> sides;
    sides.reserve(open.size());
    for (const std::size_t i : open) sides.push_back(triangles[i]);
    const std::vector<Estimate> estimates =
        Level(spectra, *source, tolerance, budget).solve(wavenumbers, sides, accuracy);
    std::vector<std::size_t> unsettled;
    for (std::size_t i = 0; i < open.size(); ++i) {
      const Estimate& estimate = estimates[i];
      const double allowed = accuracy.allowed(estimate.f_nl.value);
      const double coarser = std::exchange(values[open[i]].f_nl, estimate.f_nl.value);
      values[open[i]].work += estimate.work;
      const bool plain =
          !estimate.ill_conditioned && kErrorPerSize * tolerance * estimate.f_nl.size <= allowed;
      const bool agrees = std::abs(coarser - estimate.f_nl.value) <= allowed;
      if (estimate.leak > allowed && estimate.missing_efolds > 0 && source != &spectra.source()) {
        throw Error(Reason::kNoVacuum,
                    "inflation is too short to start the bispectrum of " +
                        describe_sides(wavenumbers, sides[i]) + " in its vacuum; start it " +
                        to_text(std::max(1.0, estimate.missing_efolds), 2) + " e-folds earlier");
      }
      if (estimate.leak > allowed || !(plain || agrees)) unsettled.push_back(open[i]);
    }
    open = std::move(unsettled);
    if (open.empty()) return values;
  }
  throw Error(Reason::kTolerance, "cancellation amplifies the errors of the bispectrum of " +
                                      describe_sides(wavenumbers, triangles[open.front()]) +
                                      " beyond the tolerance; loosen precision.tolerance");
}

}  // namespace mmc
