#include "libmmc/observables/catalogue.h"

#include <algorithm>
#include <span>

#include "libmmc/observables/results.h"
#include "libmmc/observables/solution.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

// With more fields than this, the command computes isocurvature only on request: it costs n^2.
constexpr std::size_t kMostFieldsForDefaultIsocurvature = 128;

// What a model lacks for a result, or null.
const char* lack(const Setup& setup, Needs needs) {
  if (needs == Needs::kCdm && !setup.cdm) {
    return "a model with cdm_isocurvature";
  }
  if (needs == Needs::kReheating && !setup.reheating) {
    return "a model with reheating";
  }
  if (needs == Needs::kDecays &&
      !(setup.reheating && setup.reheating->kind == Reheating::Kind::kDecays)) {
    return "a model with reheating.decay";
  }
  if (needs == Needs::kNormalize && !setup.target_amplitude) {
    return "a model with normalize";
  }
  if (needs == Needs::kSeparable && (setup.metric || !setup.potential->is_separable())) {
    return "a sum-separable potential and a flat metric, and this model is not separable; the "
           "results without dN_ work for any model";
  }
  return nullptr;
}

const Result* search(std::span<const Result> results, std::string_view name) {
  const auto found = std::ranges::find_if(results, [&](const Result& r) { return r.name == name; });
  return found == results.end() ? nullptr : &*found;
}

// With `output`, only those that are given by default, with or without isocurvature.
std::vector<std::string> names(std::span<const Result> results, const Setup* setup,
                               std::optional<bool> output_isocurvature = std::nullopt) {
  std::vector<std::string> found;
  for (const Result& result : results) {
    const bool left_out =
        output_isocurvature &&
        (result.on_request || (!*output_isocurvature && result.needs == Needs::kIsocurvature));
    if ((setup == nullptr || lack(*setup, result.needs) == nullptr) && !left_out) {
      found.emplace_back(result.name);
    }
  }
  return found;
}

const Result& find(std::span<const Result> results, const char* kind, const Setup& setup,
                   std::string_view name) {
  const Result* result = search(results, name);
  if (result == nullptr) {
    throw Error(Reason::kBadInput, "unknown " + std::string(kind) + " '" + std::string(name) + "'" +
                                       suggestion(name, names(results, nullptr)));
  }
  if (const char* missing = lack(setup, result->needs)) {
    throw Error(result->needs == Needs::kSeparable ? Reason::kNotSeparable : Reason::kBadInput,
                std::string(name) + " needs " + missing);
  }
  return *result;
}

std::vector<std::string> chosen(const std::vector<NameOnLine>& choices,
                                std::span<const Result> results, const char* kind,
                                const Setup& setup) {
  std::vector<std::string> found;
  for (const NameOnLine& choice : choices) {
    try {
      found.emplace_back(find(results, kind, setup, choice.name).name);
    } catch (const Error& error) {
      throw Error(error.reason(),
                  "line " + std::to_string(choice.line) + ", output: " + error.what());
    }
  }
  return found;
}

}  // namespace

const Result& find_spectrum(const Setup& setup, std::string_view name) {
  return find(all_spectra(), "spectrum", setup, name);
}

const Result& find_observable(const Setup& setup, std::string_view name) {
  return find(all_observables(), "observable", setup, name);
}

const Result& find_result(std::string_view name) {
  for (const std::span<const Result> results : {all_observables(), all_spectra()}) {
    if (const Result* result = search(results, name)) {
      return *result;
    }
  }
  std::vector<std::string> known = names(all_observables(), nullptr);
  std::ranges::copy(names(all_spectra(), nullptr), std::back_inserter(known));
  throw Error(Reason::kBadInput,
              "unknown result '" + std::string(name) + "'" + suggestion(name, known));
}

Sample evaluate(const Result& observable, Solution& solution) {
  return observable.spectrum ? solution.at_pivot(*observable.spectrum)
                             : Sample{observable.compute(solution)};
}

std::vector<Sample> evaluate(const Result& spectrum, Solution& solution,
                             std::span<const double> k) {
  if (spectrum.spectrum) {
    return solution.spectrum(*spectrum.spectrum, k);
  }
  std::vector<Sample> samples;
  for (const double value : spectrum.curve(solution, k)) {
    samples.push_back({value});
  }
  return samples;
}

std::vector<double> interpolate(const Result& spectrum, Solution& solution,
                                std::span<const double> k) {
  return spectrum.spectrum ? solution.table(*spectrum.spectrum, k) : spectrum.curve(solution, k);
}

ResultNames result_names(const Model& model) {
  const Setup setup = model.partial_setup();
  const Output& output = model.output();
  ResultNames found{names(all_observables(), &setup), names(all_spectra(), &setup), {}, {}};
  found.output_spectra =
      output.spectra
          ? chosen(*output.spectra, all_spectra(), "spectrum", setup)
          : names(all_spectra(), &setup, setup.fields() <= kMostFieldsForDefaultIsocurvature);
  const bool isocurvature = std::ranges::any_of(found.output_spectra, [](const std::string& name) {
    return search(all_spectra(), name)->needs == Needs::kIsocurvature;
  });
  found.output_observables =
      output.observables ? chosen(*output.observables, all_observables(), "observable", setup)
                         : names(all_observables(), &setup, isocurvature);
  return found;
}

}  // namespace mmc
