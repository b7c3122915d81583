#include "libmmc/spectra/spectra.h"

#include <cmath>

#include "libmmc/support/text.h"

namespace mmc {

Spectra::Spectra(const Setup& setup, Background background,
                 const std::optional<PivotMatching>& matching, int threads, Budget& budget)
    : setup_(setup),
      level_(setup, std::move(background)),
      threads_(threads),
      dense_output_(setup, level_.background().trajectory),
      ln_aH_end_(dense_output_.ln_aH(level_.background().trajectory.end)),
      matching_(matching ? *matching
                         : match_pivot(
                               setup, dense_output_,
                               [&](const PivotMatching& trial) {
                                 const auto solve = source().solver(
                                     Block::kCurvature, setup.precision.tolerance, budget);
                                 const KNormalization k_normalization(setup, trial, dense_output_);
                                 return solve(k_normalization.at(std::log(setup.pivot.k)))[0].value;
                               })),
      k_normalization_(setup, matching_, dense_output_) {}

ModeSource& Spectra::source() {
  const std::lock_guard lock(mutex_);
  return source_ ? *source_ : source_.emplace(level_, level_.background().trajectory.end);
}

Wavenumber Spectra::outside_at_end(double ln_k) const {
  const Wavenumber wavenumber = k_normalization_.at(ln_k);
  if (wavenumber.ln_k > ln_aH_end_) {
    throw Error(Reason::kInsideHorizon,
                "k = " + to_text(wavenumber.k) +
                    "/Mpc is still inside the horizon when inflation " +
                    "ends; the last to leave is " +
                    to_text(std::exp(k_normalization_.ln_k(ln_aH_end_)), 3));
  }
  return wavenumber;
}

std::vector<Samples> Spectra::solve(Block block, std::span<const double> ln_k, double tolerance,
                                    Budget& budget) {
  std::vector<Samples> samples(ln_k.size());
  run_jobs(ln_k.size(), threads_, budget, [&](Budget& own) -> Job {
    return [&, solve = source().solver(block, tolerance, own)](std::size_t i) {
      samples[i] = solve(outside_at_end(ln_k[i]));
    };
  });
  return samples;
}

std::vector<std::optional<Samples>> Spectra::probe(Block block, std::span<const double> ln_k,
                                                   double tolerance, Budget& budget) {
  std::vector<std::optional<Samples>> samples(ln_k.size());
  run_jobs(ln_k.size(), threads_, budget, [&](Budget& own) -> Job {
    return [&, solve = source().solver(block, tolerance, own)](std::size_t i) {
      try {
        samples[i] = solve(outside_at_end(ln_k[i]));
      } catch (const Error& error) {
        if (error.status() == 4 && error.reason() != Reason::kTolerance) {
          throw;  // It is not about this mode, or would only be met again at great cost.
        }
      }
    };
  });
  return samples;
}

std::pair<double, double> Spectra::range() {
  double lowest = source().excitations().ln_aH_onset() + std::log(3 * kLeastOnsetDepth);
  if (const std::optional<InitialState>& state = setup_.initial_state) {
    lowest = state->k_over_a ? std::log(*state->k_over_a) - matching_.ln_hubble_scale : -700;
  }
  return {k_normalization_.ln_k(lowest), k_normalization_.ln_k(ln_aH_end_)};
}

}  // namespace mmc
