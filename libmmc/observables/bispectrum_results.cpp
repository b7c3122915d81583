// The results that measure non-Gaussianity.
#include <array>
#include <optional>

#include "libmmc/bispectrum/bispectrum.h"
#include "libmmc/bispectrum/templates.h"
#include "libmmc/observables/non_gaussianity.h"
#include "libmmc/observables/results.h"
#include "libmmc/observables/solution.h"

namespace mmc {
namespace {

// Several results that are found together. A refusal is kept too, so that each does not repeat it.
template <typename Value, Value (*kSolve)(Spectra&, int, Budget&)>
class SharedStage {
 public:
  explicit SharedStage(Solution& solution) {
    Budget budget = solution.new_budget();
    try {
      value_ = kSolve(solution.spectra(Block::kCurvature), solution.threads(), budget);
    } catch (const Error& error) {
      if (is_passing(error)) throw;
      refusal_ = error;
    }
  }

  [[nodiscard]] const Value& value() const {
    if (refusal_) throw Error(*refusal_);
    return value_;
  }

 private:
  Value value_{};
  std::optional<Error> refusal_;
};

LocalNonGaussianity solve_local(Spectra& spectra, int /*threads*/, Budget& budget) {
  return local_non_gaussianity(spectra, budget);
}

using LocalStage = SharedStage<LocalNonGaussianity, solve_local>;
using TemplateStage = SharedStage<TemplateFits, fit_templates>;

template <Template kTemplate, double TemplateFit::* kPart>
constexpr Result template_result(const char* name, const char* label, const char* description) {
  return {.name = name,
          .label = label,
          .description = description,
          .compute =
              [](Solution& s) {
                return s.stage<TemplateStage>().value()[static_cast<std::size_t>(kTemplate)].*kPart;
              },
          .on_request = true};
}

constexpr std::array kBispectrumObservables{
    Result{.name = "f_NL",
           .label = R"(f_\mathrm{NL})",
           .description = "local bispectrum amplitude, by separate universes",
           .compute = [](Solution& s) { return s.stage<LocalStage>().value().f_nl; }},
    Result{.name = "tau_NL",
           .label = R"(\tau_\mathrm{NL})",
           .description = "local trispectrum amplitude",
           .compute = [](Solution& s) { return s.stage<LocalStage>().value().tau_nl; }},
    template_result<Template::kLocal, &TemplateFit::f_nl>(
        "f_NL_local", R"(f_\mathrm{NL}^\mathrm{local})", "amplitude of the local template"),
    template_result<Template::kLocal, &TemplateFit::cosine>("cos_local", R"(\cos_\mathrm{local})",
                                                            "cosine with the local template"),
    template_result<Template::kEquilateral, &TemplateFit::f_nl>(
        "f_NL_equil", R"(f_\mathrm{NL}^\mathrm{equil})", "amplitude of the equilateral template"),
    template_result<Template::kEquilateral, &TemplateFit::cosine>(
        "cos_equil", R"(\cos_\mathrm{equil})", "cosine with the equilateral template"),
    template_result<Template::kOrthogonal, &TemplateFit::f_nl>(
        "f_NL_ortho", R"(f_\mathrm{NL}^\mathrm{ortho})", "amplitude of the orthogonal template"),
    template_result<Template::kOrthogonal, &TemplateFit::cosine>(
        "cos_ortho", R"(\cos_\mathrm{ortho})", "cosine with the orthogonal template"),
};

}  // namespace

std::span<const Result> bispectrum_observables() { return kBispectrumObservables; }

}  // namespace mmc
