#include <array>

#include "libmmc/observables/results.h"

namespace mmc {
namespace {

constexpr Spectrum kEndCurvature{Block::kEndCurvature, 0};

constexpr std::array kReheatingSpectra{Result{"P_R_end", R"(\mathcal{P}_\mathcal{R}^\mathrm{end})",
                                              "curvature spectrum at the end of inflation",
                                              Needs::kDecays, kEndCurvature}};

constexpr std::array kReheatingObservables{Result{"A_s_end", R"(A_\mathrm{s}^\mathrm{end})",
                                                  "scalar amplitude at the end of inflation",
                                                  Needs::kDecays, kEndCurvature}};

}  // namespace

std::span<const Result> reheating_spectra() { return kReheatingSpectra; }

std::span<const Result> reheating_observables() { return kReheatingObservables; }

}  // namespace mmc
