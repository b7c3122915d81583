// The spectra on one background, by k in 1/Mpc. Safe to share among
// threads.
#pragma once

#include <mutex>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "libmmc/cosmology/pivot_matching.h"
#include "libmmc/spectra/mode_source.h"

namespace mmc {

class Spectra {
 public:
  // Places the pivot, unless that has been done on another background. The setup must outlive it.
  Spectra(const Setup& setup, Background background, const std::optional<PivotMatching>& matching,
          int threads, Budget& budget);

  // Solves at each ln k.
  std::vector<Samples> solve(Block block, std::span<const double> ln_k, double tolerance,
                             Budget& budget);

  // As `solve`, but a mode that is rejected or fails gives nothing instead of throwing.
  std::vector<std::optional<Samples>> probe(Block block, std::span<const double> ln_k,
                                            double tolerance, Budget& budget,
                                            Sampling sampling = Sampling::kSparse);

  // The range of ln k whose modes can be expected to start inside the horizon and end outside it.
  [[nodiscard]] std::pair<double, double> range();

  [[nodiscard]] const Setup& setup() const { return setup_; }
  [[nodiscard]] const Background& background() const { return level_.background(); }
  [[nodiscard]] RefinementLevel& level() { return level_; }
  [[nodiscard]] const PivotMatching& matching() const { return matching_; }
  [[nodiscard]] const KNormalization& k_normalization() const { return k_normalization_; }
  [[nodiscard]] ModeSource& source() { return source_for(matching_); }

 private:
  // P_R at the pivot, while `normalize` is still looking for the scale of V.
  double trial_amplitude(const PivotMatching& trial, Budget& budget);
  ModeSource& source_for(const PivotMatching& matching);
  // The largest k in 1/Mpc for which separate universes give the final curvature perturbation.
  [[nodiscard]] double last_final_k() const;
  [[nodiscard]] Wavenumber outside_horizon(Block block, double ln_k) const;

  const Setup& setup_;
  RefinementLevel level_;
  int threads_;
  DenseOutput dense_output_;  // for construction only
  std::mutex mutex_;
  std::optional<ModeSource> source_;
  double ln_aH_end_;
  PivotMatching matching_;
  KNormalization k_normalization_;
};

}  // namespace mmc
