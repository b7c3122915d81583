// The spectra at the end of inflation on one background, by k in 1/Mpc. Safe to share among
// threads.
#pragma once

#include <mutex>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "libmmc/observables/mode_source.h"
#include "libmmc/observables/placement.h"

namespace mmc {

class Spectra {
 public:
  // Places the pivot, unless that has been done on another background. The setup must outlive it.
  Spectra(const Setup& setup, Background background, const std::optional<Placement>& placement,
          int threads, Budget& budget);

  // Solves at each ln k.
  std::vector<Samples> solve(Block block, std::span<const double> ln_k, double tolerance,
                             Budget& budget);

  // As `solve`, but a mode that is rejected or fails gives nothing instead of throwing.
  std::vector<std::optional<Samples>> probe(Block block, std::span<const double> ln_k,
                                            double tolerance, Budget& budget);

  // The range of ln k whose modes can be expected to start inside the horizon and end outside it.
  [[nodiscard]] std::pair<double, double> range();

  [[nodiscard]] const Setup& setup() const { return setup_; }
  [[nodiscard]] const Background& background() const { return rung_.background(); }
  [[nodiscard]] Rung& rung() { return rung_; }
  [[nodiscard]] const Placement& placement() const { return placement_; }
  [[nodiscard]] const Ruler& ruler() const { return ruler_; }
  [[nodiscard]] ModeSource& source();

 private:
  [[nodiscard]] Wavenumber outside_at_end(double ln_k) const;

  const Setup& setup_;
  Rung rung_;
  int threads_;
  Sampler sampler_;  // for construction only
  std::mutex mutex_;
  std::optional<ModeSource> source_;
  double ln_end_horizon_;
  Placement placement_;
  Ruler ruler_;
};

}  // namespace mmc
