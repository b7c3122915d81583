// Everything that the modes on one background share, up to one final time. Safe to share among
// threads.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>

#include "libmmc/spectra/block_spectra.h"
#include "libmmc/spectra/refinement_level.h"
#include "libmmc/support/parallel.h"

namespace mmc {

// Whether a mode is one of so many at nearby k that they should share transfer matrices. The place
// that asks decides this, never the number of modes in a call, since the last digits depend on it.
enum class Sampling : std::uint8_t { kSparse, kDense };

class ModeSource {
 public:
  // The level must outlive it. `curvature` is the final curvature perturbation, if that is not R.
  ModeSource(RefinementLevel& level, double end, std::optional<PhasePair> curvature = {});

  // Solves one mode of a block, and checks an ill-conditioned one on finer refinement levels. Each
  // thread needs its own.
  using Solver = std::function<Samples(const Wavenumber&)>;
  Solver solver(Block block, double tolerance, Budget& budget,
                Sampling sampling = Sampling::kSparse);

  // The source on whose refinement level this mode settles: usually this one. On another, add the
  // difference between the ends of the two tables to ln k.
  ModeSource& resolving(Block block, const Wavenumber& wavenumber, Budget& budget);

  // The source on the next refinement level, or null if rounding allows none.
  ModeSource* finer(Budget& budget);

  // The background as long before the end as this time, on a less accurate trajectory.
  BackgroundState looser_at(double efolds);

  // The work so far, on this level and the finer ones.
  [[nodiscard]] ModeCounts counts();

  [[nodiscard]] CoefficientTable& table() { return table_; }
  [[nodiscard]] const Excitations& excitations() const { return excitations_; }

 private:
  class CheckingSolver;

  BlockSpectra& spectra(Block block);
  // Null where they do not pay.
  TransferMatrices* transfers(Sector sector, Sampling sampling);

  RefinementLevel& level_;
  CoefficientTable table_;
  Excitations excitations_;
  std::optional<PhasePair> curvature_;
  std::mutex mutex_;
  std::array<std::unique_ptr<BlockSpectra>, kBlocks> blocks_;
  std::array<std::unique_ptr<TransferMatrices>, 2> transfers_;  // for each sector
  std::unique_ptr<ModeSource> finer_;
};

}  // namespace mmc
