#include "libmmc/spectra/mode_source.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "libmmc/spectra/panel_fit.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

// Of the tolerance. The finer of two levels is usually a hundred times nearer the truth than this.
constexpr double kAgreement = 2;
// A marginal level may be no nearer the truth than the one before, so they must agree better.
constexpr double kRoundingMargin = 0.25;
// Decayed isocurvature is often noise, which must not pass by chance; it can still give a bound.
constexpr double kDecayedMargin = 0.05;
// Derivatives ask for tighter modes, so that a change of level leaves no step in the spectrum.
constexpr double kLeastShare = 1e-2;
// Decayed isocurvature that changes by this much is noise, and no level will resolve it.
constexpr double kNoise = 0.05;

// The difference between two levels, over what the tolerance allows.
double excess(const Sample& coarse, const Sample& fine, double tolerance) {
  const double difference = std::abs(coarse.value - fine.value);
  if (fine.bound || difference <= fine.floor + std::numeric_limits<double>::min()) {
    return 0;
  }
  return difference / (kAgreement * tolerance * std::abs(fine.value));
}

// Two levels that nearly agree give a close bound. Two that are noise give its size.
double upper_bound(double coarse, double fine) {
  return std::min(std::abs(fine) + 100 * std::abs(coarse - fine),
                  3 * (std::abs(fine) + std::abs(coarse)));
}

}  // namespace

class ModeSource::CheckingSolver {
 public:
  CheckingSolver(ModeSource& source, Block block, ModeOptions options, Sampling sampling,
                 Budget& budget)
      : source_(source),
        block_(block),
        options_(options),
        sampling_(sampling),
        budget_(budget),
        spectra_(source.spectra(block)),
        solver_(source.table_, source.excitations_, options, budget,
                source.transfers(options.sector, sampling)) {}

  Samples solve(const Wavenumber& wavenumber) {
    settled_ = &source_;
    SolvedMode mode = spectra_.solve(solver_, wavenumber);
    if (!mode.ill_conditioned) {
      return mode.samples;
    }
    const double promised = model_tolerance() * tolerances(block_);
    const double wanted = promised * std::max(options_.tolerance / model_tolerance(), kLeastShare);
    std::optional<Samples> coarse;
    double margin = 1;
    for (CheckingSolver* level = finer(); level != nullptr; level = level->finer()) {
      const std::optional<SolvedMode> fine =
          level->attempt(wavenumber, source_.table_.end().efolds);
      if (!fine) {
        break;
      }
      coarse = std::exchange(mode, *fine).samples;
      settled_ = &level->source_;
      margin = level->source_.level_.is_marginal() ? kRoundingMargin : 1;
      margin = mode.decayed ? kDecayedMargin : margin;
      if (std::ranges::equal(*coarse, mode.samples, [&](const Sample& a, const Sample& b) {
            return excess(a, b, wanted * margin) <= 1;
          })) {
        const double change = coarse->front().value / mode.samples.front().value - 1;
        solver_.propagator().counts().add(
            {.refined_modes = 1, .refinement_error = mode.decayed ? 0 : std::abs(change)});
        return mode.samples;
      }
      if (mode.decayed && excess(coarse->front(), mode.samples.front(), kNoise) > 1) {
        break;
      }
    }
    return settle(coarse, mode, promised * margin, wavenumber);
  }

  // Where the latest mode was last solved.
  [[nodiscard]] ModeSource& settled() const { return *settled_; }

 private:
  [[nodiscard]] double model_tolerance() const {
    return source_.table_.setup().precision.tolerance;
  }

  CheckingSolver* finer() {
    if (ModeSource* source = finer_ ? nullptr : source_.finer(budget_)) {
      const double factor = source->table_.setup().precision.tolerance / options_.tolerance;
      finer_ = std::make_unique<CheckingSolver>(
          *source, block_, options_.tightened(std::min(factor, 1.0)), sampling_, budget_);
    }
    return finer_.get();
  }

  // The mode that leaves equally long before the end as it does on a table that ends at `end`.
  std::optional<SolvedMode> attempt(Wavenumber wavenumber, double end) {
    wavenumber.ln_k += source_.table_.end().efolds - end;
    try {
      return spectra_.solve(solver_, wavenumber);
    } catch (const Error& error) {
      if (!is_limit_of_accuracy(error)) {
        throw;
      }
      return std::nullopt;
    }
  }

  // What the two finest levels agree on. The rest is an upper bound if it has decayed.
  static Samples settle(const std::optional<Samples>& coarse, SolvedMode mode, double tolerance,
                        const Wavenumber& wavenumber) {
    for (std::size_t slot = 0; slot < kSlots; ++slot) {
      Sample& sample = mode.samples.at(slot);
      if (coarse && excess(coarse->at(slot), sample, tolerance) <= 1) {
        continue;
      }
      if (!coarse || !mode.decayed) {
        throw Error(Reason::kTolerance,
                    "an instability or a cancellation amplifies the errors of k = " +
                        to_text(wavenumber.k) +
                        "/Mpc beyond the tolerance; loosen precision.tolerance");
      }
      sample.bound = true;
      sample.value = upper_bound(coarse->at(slot).value, sample.value);
      if (sample.is_cosine) {
        // The first slot is the power that it is divided by.
        sample.value = mode.samples.front().bound ? 1 : std::min(sample.value, 1.0);
      }
    }
    return mode.samples;
  }

  ModeSource& source_;
  Block block_;
  ModeOptions options_;
  Sampling sampling_;
  Budget& budget_;
  BlockSpectra& spectra_;
  ModeSolver solver_;
  std::unique_ptr<CheckingSolver> finer_;
  ModeSource* settled_ = nullptr;
};

ModeSource::ModeSource(RefinementLevel& level, double end, std::optional<PhasePair> curvature)
    : level_(level),
      table_(level.setup(), level.background().trajectory, end),
      excitations_(level.background().trajectory),
      curvature_(std::move(curvature)) {}

BackgroundState ModeSource::looser_at(double efolds) {
  const Background& background = level_.background();
  const double before_end = background.trajectory.end - efolds;
  return DenseOutput(table_.setup(), background.looser)
      .background_at(std::max(background.looser.end - before_end, background.looser.start()));
}

BlockSpectra& ModeSource::spectra(Block block) {
  const std::lock_guard lock(mutex_);
  std::unique_ptr<BlockSpectra>& spectra = blocks_.at(static_cast<std::size_t>(block));
  if (!spectra) {
    const BackgroundState looser =
        block == Block::kPressure ? looser_at(table_.end().efolds) : BackgroundState{};
    spectra = std::make_unique<BlockSpectra>(table_, block, looser, curvature_);
  }
  return *spectra;
}

TransferMatrices* ModeSource::transfers(Sector sector, Sampling sampling) {
  if (sampling == Sampling::kSparse || !TransferMatrices::can_serve(table_, sector)) {
    return nullptr;
  }
  const std::lock_guard lock(mutex_);
  std::unique_ptr<TransferMatrices>& matrices = transfers_.at(static_cast<std::size_t>(sector));
  if (!matrices) {
    matrices = std::make_unique<TransferMatrices>(table_, sector);
  }
  return matrices.get();
}

ModeSource* ModeSource::finer(Budget& budget) {
  RefinementLevel* level = level_.finer(budget);
  const std::lock_guard lock(mutex_);
  if (level != nullptr && !finer_) {
    const double before_end = level_.background().trajectory.end - table_.end().efolds;
    finer_ = std::make_unique<ModeSource>(*level, level->background().trajectory.end - before_end,
                                          curvature_);
  }
  return finer_.get();
}

ModeSource& ModeSource::resolving(Block block, const Wavenumber& wavenumber, Budget& budget) {
  CheckingSolver solver(*this, block, mode_options(block, table_.setup().precision.tolerance),
                        Sampling::kSparse, budget);
  solver.solve(wavenumber);
  return solver.settled();
}

ModeCounts ModeSource::counts() {
  const std::lock_guard lock(mutex_);
  ModeCounts counts = finer_ ? finer_->counts() : ModeCounts{.refinement_levels = -1};
  const int levels = counts.refinement_levels + 1;
  counts.add(table_.counts());
  counts.refinement_levels = levels;
  return counts;
}

ModeSource::Solver ModeSource::solver(Block block, double tolerance, Budget& budget,
                                      Sampling sampling) {
  return [solver = std::make_shared<CheckingSolver>(*this, block, mode_options(block, tolerance),
                                                    sampling, budget)](
             const Wavenumber& wavenumber) { return solver->solve(wavenumber); };
}

}  // namespace mmc
