// Everything that the modes on one background share, up to one final time. Safe to share among
// threads.
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <mutex>

#include "libmmc/background/background.h"
#include "libmmc/observables/block_spectra.h"
#include "libmmc/support/parallel.h"

namespace mmc {

class ModeSource {
 public:
  // The setup and the background must outlive it.
  ModeSource(const Setup& setup, const Background& background, double end);

  // Solves one mode of a block. Each thread needs its own.
  using Solver = std::function<Samples(const Wavenumber&)>;
  Solver solver(Block block, double tolerance, Budget& budget);

  [[nodiscard]] CoefficientTable& table() { return table_; }
  [[nodiscard]] const Excitations& excitations() const { return excitations_; }

 private:
  BlockSpectra& spectra(Block block);

  const Background& background_;
  CoefficientTable table_;
  Excitations excitations_;
  std::mutex mutex_;
  std::array<std::unique_ptr<BlockSpectra>, kBlocks> blocks_;
};

}  // namespace mmc
