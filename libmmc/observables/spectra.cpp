#include "libmmc/observables/spectra.h"

#include <cmath>

#include "libmmc/support/text.h"

namespace mmc {

Spectra::Spectra(const Setup& setup, Background background,
                 const std::optional<Placement>& placement, int threads, Budget& budget)
    : setup_(setup),
      rung_(setup, std::move(background)),
      threads_(threads),
      sampler_(setup, rung_.background().trajectory),
      ln_end_horizon_(sampler_.ln_horizon(rung_.background().trajectory.end)),
      placement_(placement ? *placement
                           : place(setup, sampler_,
                                   [&](const Placement& trial) {
                                     const auto solve = source().solver(
                                         Block::kCurvature, setup.precision.tolerance, budget);
                                     const Ruler ruler(setup, trial, sampler_);
                                     return solve(ruler.at(std::log(setup.pivot.k)))[0].value;
                                   })),
      ruler_(setup, placement_, sampler_) {}

ModeSource& Spectra::source() {
  const std::lock_guard lock(mutex_);
  return source_ ? *source_ : source_.emplace(rung_, rung_.background().trajectory.end);
}

Wavenumber Spectra::outside_at_end(double ln_k) const {
  const Wavenumber wavenumber = ruler_.at(ln_k);
  if (wavenumber.ln_k > ln_end_horizon_) {
    throw Error(Reason::kInsideHorizon, "k = " + to_text(wavenumber.k) +
                                            "/Mpc is still inside the horizon when inflation " +
                                            "ends; the last to leave is " +
                                            to_text(std::exp(ruler_.ln_k(ln_end_horizon_)), 3));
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
  double lowest = source().excitations().ln_onset_horizon() + std::log(3 * kLeastOnsetDepth);
  if (const std::optional<InitialState>& state = setup_.initial_state) {
    lowest = state->k_over_a ? std::log(*state->k_over_a) - placement_.ln_hubble_scale : -700;
  }
  return {ruler_.ln_k(lowest), ruler_.ln_k(ln_end_horizon_)};
}

}  // namespace mmc
