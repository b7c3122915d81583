// The results that measure non-Gaussianity.
#include <array>

#include "libmmc/observables/non_gaussianity.h"
#include "libmmc/observables/results.h"
#include "libmmc/observables/solution.h"

namespace mmc {
namespace {

struct LocalStage : LocalNonGaussianity {
  explicit LocalStage(Solution& solution) {
    Budget budget = solution.new_budget();
    static_cast<LocalNonGaussianity&>(*this) =
        local_non_gaussianity(solution.spectra(Block::kCurvature), budget);
  }
};

constexpr std::array kBispectrumObservables{
    Result{.name = "f_NL",
           .label = R"(f_\mathrm{NL})",
           .description = "local bispectrum amplitude",
           .compute = [](Solution& s) { return s.stage<LocalStage>().f_nl; }},
    Result{.name = "tau_NL",
           .label = R"(\tau_\mathrm{NL})",
           .description = "local trispectrum amplitude",
           .compute = [](Solution& s) { return s.stage<LocalStage>().tau_nl; }},
};

}  // namespace

std::span<const Result> bispectrum_observables() { return kBispectrumObservables; }

}  // namespace mmc
