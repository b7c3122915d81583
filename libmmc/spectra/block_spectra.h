// The definitions of the spectra. Those that share their outputs form a block, solved in one pass.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "libmmc/modes/mode_solver.h"

namespace mmc {

enum class Block : std::uint8_t {
  kCurvature,     // P_R
  kTensor,        // P_h
  kIsocurvature,  // P_S, P_RS, cos_delta, P_cross
  kPressure,      // P_nad, P_ent, P_pressure, P_pressure_ad
  kCdm,           // P_cdm, P_R_cdm, cos_delta_cdm, beta_iso
  kEndCurvature,  // P_R_end
};
inline constexpr std::size_t kBlocks = 6;
inline constexpr std::size_t kSlots = 4;

struct Spectrum {
  Block block;
  std::size_t slot;
};

struct Sample {
  double value = 0;
  double floor = 0;    // the absolute error of a correlation, which may pass through zero
  bool bound = false;  // rounding hides the value, and this is an upper bound
  bool is_cosine = false;
};
using Samples = std::array<Sample, kSlots>;

struct SolvedMode {
  Samples samples;
  bool ill_conditioned = false;  // as in Amplitudes
  bool decayed = false;          // the isocurvature is so far below P_R that an upper bound will do
};

constexpr bool is_adiabatic(Block block) {
  return block == Block::kCurvature || block == Block::kTensor || block == Block::kEndCurvature;
}

// Whether a block's curvature perturbation is the final one, rather than R at the end of inflation.
constexpr bool is_final(Block block) { return block == Block::kCurvature || block == Block::kCdm; }

ModeOptions mode_options(Block block, double tolerance);

// A block's spectra at one time, from the amplitudes of its functionals then.
Samples block_samples(Block block, const Amplitudes& amplitudes, const BackgroundState& now,
                      double tolerance, double ln_hubble_scale);

// Safe to share among threads.
class BlockSpectra {
 public:
  // `looser` is the end of the table on a less accurate background. `curvature` is the final
  // curvature perturbation, if that is not R.
  BlockSpectra(CoefficientTable& table, Block block, const BackgroundState& looser,
               const std::optional<PhasePair>& curvature = {});

  SolvedMode solve(ModeSolver& solver, const Wavenumber& wavenumber);

 private:
  const BackgroundState& end_;
  Block block_;
  double tolerance_;
  Superhorizon shared_;
};

}  // namespace mmc
