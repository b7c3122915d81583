#include "libmmc/observables/catalogue.h"

#include <algorithm>
#include <span>

#include "libmmc/observables/other_names.h"
#include "libmmc/observables/other_pivots.h"
#include "libmmc/observables/results.h"
#include "libmmc/observables/solution.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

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

// What to ask for in place of a name that is not among `results`.
std::string advice(std::span<const Result> results, std::string_view name) {
  if (search(all_spectra(), name) != nullptr) {
    return "; that is a spectrum, so ask for it as one, with k";
  }
  if (search(all_observables(), name) != nullptr) {
    return "; that is an observable, so ask for it as one, without k";
  }
  return result_suggestion(name, names(results, nullptr));
}

const Result& find(std::span<const Result> results, const char* kind, const Setup& setup,
                   std::string_view name) {
  const Result* result = search(results, name);
  if (result == nullptr) {
    throw Error(Reason::kBadInput,
                "unknown " + std::string(kind) + " " + in_quotes(name) + advice(results, name));
  }
  if (const char* missing = lack(setup, result->needs)) {
    throw Error(result->needs == Needs::kSeparable ? Reason::kNotSeparable : Reason::kBadInput,
                std::string(name) + " needs " + missing);
  }
  return *result;
}

template <typename Find>
std::vector<std::string> chosen(const std::vector<NameOnLine>& choices, const Find& check,
                                const Setup& setup) {
  std::vector<std::string> found;
  for (const NameOnLine& choice : choices) {
    try {
      check(setup, choice.name);
      found.push_back(choice.name);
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

Observable find_observable(const Setup& setup, std::string_view name) {
  const std::size_t at = name.find('@');
  const Result& result = find(all_observables(), "observable", setup, name.substr(0, at));
  if (at == std::string_view::npos) {
    return {result, std::nullopt};
  }
  const std::optional<double> k = to_number(name.substr(at + 1));
  if (!(k > 0)) {
    throw Error(Reason::kBadInput,
                in_quotes(name) + " needs a positive k in 1/Mpc after the @, as in r@0.002");
  }
  return {result, k};
}

const Result& find_result(std::string_view name) {
  name = name.substr(0, name.find('@'));
  for (const std::span<const Result> results : {all_observables(), all_spectra()}) {
    if (const Result* result = search(results, name)) {
      return *result;
    }
  }
  std::vector<std::string> known = names(all_observables(), nullptr);
  std::ranges::copy(names(all_spectra(), nullptr), std::back_inserter(known));
  throw Error(Reason::kBadInput,
              "unknown result " + in_quotes(name) + result_suggestion(name, known));
}

Sample evaluate(const Observable& observable, Solution& solution) {
  const Result& result = observable.result;
  if (observable.k && *observable.k != solution.setup().pivot.k) {
    return evaluate({result, std::nullopt}, *solution.stage<OtherPivots>().at(*observable.k));
  }
  return result.spectrum ? solution.at_pivot(*result.spectrum) : Sample{result.compute(solution)};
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
          ? chosen(*output.spectra, find_spectrum, setup)
          : names(all_spectra(), &setup, setup.fields() <= kMostFieldsForDefaultIsocurvature);
  const bool isocurvature = std::ranges::any_of(found.output_spectra, [](const std::string& name) {
    return search(all_spectra(), name)->needs == Needs::kIsocurvature;
  });
  found.output_observables = output.observables
                                 ? chosen(*output.observables, find_observable, setup)
                                 : names(all_observables(), &setup, isocurvature);
  return found;
}

}  // namespace mmc
