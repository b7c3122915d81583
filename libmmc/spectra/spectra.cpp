#include "libmmc/spectra/spectra.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "libmmc/cosmology/final_curvature.h"
#include "libmmc/support/text.h"

namespace mmc {

Spectra::Spectra(const Setup& setup, Background background,
                 const std::optional<PivotMatching>& matching, int threads, Budget& budget)
    : setup_(setup),
      level_(setup, std::move(background)),
      threads_(threads),
      dense_output_(setup, level_.background().trajectory),
      ln_aH_end_(dense_output_.ln_aH(level_.background().trajectory.end)),
      matching_(
          matching ? *matching
                   : match_pivot(
                         setup, dense_output_,
                         [&](const PivotMatching& trial) { return trial_amplitude(trial, budget); },
                         budget)),
      k_normalization_(setup, matching_, dense_output_) {}

double Spectra::trial_amplitude(const PivotMatching& trial, Budget& budget) {
  // With decays, the final curvature perturbation depends on the scale of V.
  if (trial.decays && trial.final_curvature) {
    source_.reset();
  }
  const auto solve =
      source_for(trial).solver(Block::kCurvature, setup_.precision.tolerance, budget);
  return solve(KNormalization(setup_, trial, dense_output_).at(std::log(setup_.pivot.k)))[0].value;
}

ModeSource& Spectra::source_for(const PivotMatching& matching) {
  const std::lock_guard lock(mutex_);
  if (!source_) {
    const FinalCurvature* curvature = matching.final_curvature.get();
    source_.emplace(level_, level_.background().trajectory.end,
                    curvature != nullptr ? std::optional(curvature->gradient()) : std::nullopt);
  }
  return *source_;
}

double Spectra::last_final_k() const {
  return matching_.decays && matching_.final_curvature ? matching_.reheating_k
                                                       : std::numeric_limits<double>::infinity();
}

Wavenumber Spectra::outside_horizon(Block block, double ln_k) const {
  const Wavenumber wavenumber = k_normalization_.at(ln_k);
  if (wavenumber.ln_k > ln_aH_end_) {
    throw Error(Reason::kInsideHorizon,
                "k = " + to_text(wavenumber.k) +
                    "/Mpc is still inside the horizon when inflation " +
                    "ends; the last to leave is " +
                    to_text(std::exp(k_normalization_.ln_k(ln_aH_end_)), 3));
  }
  if (is_final(block) && wavenumber.k > last_final_k()) {
    throw Error(Reason::kInsideHorizon,
                "k = " + to_text(wavenumber.k) +
                    "/Mpc re-enters the horizon before the decays are over; keep below " +
                    to_text(last_final_k(), 3) + "/Mpc, or ask for P_R_end");
  }
  return wavenumber;
}

std::vector<Samples> Spectra::solve(Block block, std::span<const double> ln_k, double tolerance,
                                    Budget& budget) {
  std::vector<Samples> samples(ln_k.size());
  run_jobs(ln_k.size(), threads_, budget, [&](Budget& own) -> Job {
    return [&, solve = source().solver(block, tolerance, own)](std::size_t i) {
      samples[i] = solve(outside_horizon(block, ln_k[i]));
    };
  });
  return samples;
}

std::vector<std::optional<Samples>> Spectra::probe(Block block, std::span<const double> ln_k,
                                                   double tolerance, Budget& budget,
                                                   Sampling sampling) {
  std::vector<std::optional<Samples>> samples(ln_k.size());
  run_jobs(ln_k.size(), threads_, budget, [&](Budget& own) -> Job {
    return [&, solve = source().solver(block, tolerance, own, sampling)](std::size_t i) {
      try {
        samples[i] = solve(outside_horizon(block, ln_k[i]));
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
  return {k_normalization_.ln_k(lowest),
          std::min(k_normalization_.ln_k(ln_aH_end_), std::log(last_final_k()))};
}

}  // namespace mmc
