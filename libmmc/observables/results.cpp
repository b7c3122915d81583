#include "libmmc/observables/results.h"

#include <array>
#include <cmath>

#include "libmmc/observables/solution.h"

namespace mmc {
namespace {

constexpr Spectrum kCurvature{Block::kCurvature, 0};
constexpr Spectrum kTensor{Block::kTensor, 0};
constexpr Spectrum kIsocurvature{Block::kIsocurvature, 0};
constexpr Spectrum kCorrelated{Block::kIsocurvature, 1};
constexpr Spectrum kCosDelta{Block::kIsocurvature, 2};
constexpr Spectrum kCross{Block::kIsocurvature, 3};
constexpr Spectrum kNonadiabatic{Block::kPressure, 0};
constexpr Spectrum kEntropy{Block::kPressure, 1};
constexpr Spectrum kCdm{Block::kCdm, 0};
constexpr Spectrum kCdmCross{Block::kCdm, 1};
constexpr Spectrum kCdmCosDelta{Block::kCdm, 2};
constexpr Spectrum kCdmFraction{Block::kCdm, 3};

constexpr Result spectrum(const char* name, const char* label, const char* description,
                          Spectrum which) {
  const Needs isocurvature = which.block == Block::kCdm ? Needs::kCdm : Needs::kIsocurvature;
  return {name,  label,  description, is_adiabatic(which.block) ? Needs::kNothing : isocurvature,
          which, nullptr};
}

constexpr Result number(const char* name, const char* label, const char* description,
                        double (*compute)(Solution&), Needs needs = Needs::kNothing) {
  return {name, label, description, needs, std::nullopt, compute};
}

// The factors by which `normalize` has multiplied H and V.
double hubble_scale(const Solution& s) { return std::exp(s.matching().ln_hubble_scale); }
double potential_scale(const Solution& s) { return std::exp(2 * s.matching().ln_hubble_scale); }

constexpr std::array kSpectra{
    spectrum("P_R", R"(\mathcal{P}_\mathcal{R})", "curvature spectrum", kCurvature),
    spectrum("P_h", R"(\mathcal{P}_h)", "tensor spectrum, both polarisations", kTensor),
    spectrum("P_S", R"(\mathcal{P}_\mathcal{S})", "isocurvature spectrum, summed over directions",
             kIsocurvature),
    spectrum("P_RS", R"(\mathcal{P}_\mathcal{RS})",
             "size of the curvature-isocurvature correlation", kCorrelated),
    spectrum("cos_delta", R"(\cos\Delta)", "correlation coefficient, from 0 to 1", kCosDelta),
    spectrum("P_cross", R"(\mathcal{P}_\mathrm{cross})", "cross spectrum in the paper's basis",
             kCross),
    spectrum("P_nad", R"(\mathcal{P}_\mathrm{nad})", "non-adiabatic pressure spectrum",
             kNonadiabatic),
    spectrum("P_ent", R"(\mathcal{P}_\mathrm{ent})", "entropy spectrum", kEntropy),
    spectrum("P_cdm", R"(\mathcal{P}_\mathrm{cdm})", "CDM isocurvature spectrum", kCdm),
    spectrum("P_R_cdm", R"(\mathcal{P}_{\mathcal{R},\mathrm{cdm}})",
             "signed curvature-CDM cross spectrum", kCdmCross),
};

constexpr std::array kAtPivot{
    spectrum("A_s", R"(A_\mathrm{s})", "scalar amplitude", kCurvature),
    number("n_s", R"(n_\mathrm{s})", "scalar index",
           [](Solution& s) { return 1 + s.tilt(kCurvature); }),
    number("alpha_s", R"(\alpha_\mathrm{s})", "running of the scalar index",
           [](Solution& s) { return s.slopes(kCurvature)[1]; }),
    number("beta_s", R"(\beta_\mathrm{s})", "running of the running",
           [](Solution& s) { return s.slopes(kCurvature)[2]; }),
    number("r", "r", "tensor-to-scalar ratio",
           [](Solution& s) { return s.at_pivot(kTensor).value / s.at_pivot(kCurvature).value; }),
    number("n_t", R"(n_\mathrm{t})", "tensor index", [](Solution& s) { return s.tilt(kTensor); }),
    spectrum("A_iso", R"(A_\mathrm{iso})", "isocurvature amplitude", kIsocurvature),
    number(
        "n_iso", R"(n_\mathrm{iso})", "isocurvature index",
        [](Solution& s) { return s.tilt(kIsocurvature); }, Needs::kIsocurvature),
    spectrum("A_nad", R"(A_\mathrm{nad})", "non-adiabatic pressure amplitude", kNonadiabatic),
    number(
        "n_nad", R"(n_\mathrm{nad})", "non-adiabatic pressure index",
        [](Solution& s) { return s.tilt(kNonadiabatic); }, Needs::kIsocurvature),
    spectrum("A_ent", R"(A_\mathrm{ent})", "entropy amplitude", kEntropy),
    number(
        "n_ent", R"(n_\mathrm{ent})", "entropy index", [](Solution& s) { return s.tilt(kEntropy); },
        Needs::kIsocurvature),
    spectrum("A_cross", R"(A_\mathrm{cross})", "cross-spectrum amplitude", kCross),
    spectrum("cos_delta", R"(\cos\Delta)", "curvature-isocurvature correlation", kCosDelta),
    spectrum("beta_iso", R"(\beta_\mathrm{iso})", "CDM isocurvature fraction", kCdmFraction),
    spectrum("cos_delta_cdm", R"(\cos\Delta_\mathrm{cdm})", "signed curvature-CDM correlation",
             kCdmCosDelta),
};

constexpr std::array kOfBackground{
    number("N_total", R"(N_\mathrm{total})", "e-folds from the start to the end",
           [](Solution& s) { return s.spectra(Block::kCurvature).background().trajectory.end; }),
    number("N_pivot", "N_*", "e-folds from the pivot's exit to the end",
           [](Solution& s) { return s.matching().pivot_efolds; }),
    number("H_pivot", "H_*", "Hubble rate when the pivot leaves",
           [](Solution& s) { return s.pivot().hubble * hubble_scale(s); }),
    number("epsilon_pivot", R"(\epsilon_*)", "epsilon when the pivot leaves",
           [](Solution& s) { return s.pivot().epsilon; }),
    number("H_end", R"(H_\mathrm{end})", "Hubble rate at the end",
           [](Solution& s) { return s.end().hubble * hubble_scale(s); }),
    number("V_end", R"(V_\mathrm{end})", "potential at the end",
           [](Solution& s) { return s.end().potential * potential_scale(s); }),
    number("epsilon_end", R"(\epsilon_\mathrm{end})", "epsilon at the end",
           [](Solution& s) { return s.end().epsilon; }),
    number("ln_bundle_width", R"(\ln\Theta)", "log of the bundle width",
           [](Solution& s) { return s.bundle_width(); }),
    number(
        "T_reh_GeV", R"(T_\mathrm{reh}/\mathrm{GeV})", "reheating temperature in GeV",
        [](Solution& s) { return s.matching().reheating_temperature_gev; }, Needs::kReheating),
    number(
        "N_reh", R"(N_\mathrm{reh})", "e-folds of reheating",
        [](Solution& s) { return s.matching().reheating_efolds; }, Needs::kReheating),
    number(
        "V_scale", R"(V/V_\mathrm{input})", "factor by which normalize rescales V",
        [](Solution& s) { return potential_scale(s); }, Needs::kNormalize),
    number(
        "dN_A_s", R"(A_\mathrm{s}^{\delta N})", "scalar amplitude by slow-roll delta N",
        [](Solution& s) { return s.delta_n().amplitude * potential_scale(s); }, Needs::kSeparable),
    number(
        "dN_n_s", R"(n_\mathrm{s}^{\delta N})", "scalar index by slow-roll delta N",
        [](Solution& s) { return s.delta_n().scalar_index; }, Needs::kSeparable),
    number(
        "dN_alpha_s", R"(\alpha_\mathrm{s}^{\delta N})", "running by slow-roll delta N",
        [](Solution& s) { return s.delta_n().scalar_running; }, Needs::kSeparable),
    number(
        "dN_r", R"(r^{\delta N})", "tensor-to-scalar ratio by slow-roll delta N",
        [](Solution& s) { return s.delta_n().tensor_ratio; }, Needs::kSeparable),
    number(
        "dN_n_t", R"(n_\mathrm{t}^{\delta N})", "tensor index by slow-roll delta N",
        [](Solution& s) { return s.delta_n().tensor_index; }, Needs::kSeparable),
    number(
        "dN_f_NL", R"(f_\mathrm{NL}^{\delta N})", "f_NL by slow-roll delta N",
        [](Solution& s) { return s.delta_n().f_nl; }, Needs::kSeparable),
    number(
        "dN_tau_NL", R"(\tau_\mathrm{NL}^{\delta N})", "tau_NL by slow-roll delta N",
        [](Solution& s) { return s.delta_n().tau_nl; }, Needs::kSeparable),
};

std::vector<Result> joined(std::initializer_list<std::span<const Result>> lists) {
  std::vector<Result> all;
  for (const std::span<const Result> list : lists) {
    all.insert(all.end(), list.begin(), list.end());
  }
  return all;
}

}  // namespace

std::span<const Result> all_spectra() {
  static const std::vector<Result> all =
      joined({kSpectra, reheating_spectra(), small_scale_spectra()});
  return all;
}

std::span<const Result> all_observables() {
  static const std::vector<Result> all =
      joined({kAtPivot, bispectrum_observables(), kOfBackground, reheating_observables(),
              small_scale_observables()});
  return all;
}

}  // namespace mmc
