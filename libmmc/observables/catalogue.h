// Every result by name: its label, what it needs of a model, and how it is computed.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "libmmc/model/model.h"
#include "libmmc/observables/block_spectra.h"

namespace mmc {

class Solution;

enum class Needs : std::uint8_t {
  kNothing,
  kIsocurvature,
  kCdm,
  kSeparable,
  kReheating,
  kNormalize
};

struct Result {
  const char* name;
  const char* label;  // LaTeX
  const char* description;
  Needs needs;
  std::optional<Spectrum>
      spectrum;                  // for a spectrum, and for an observable that is one at the pivot
  double (*compute)(Solution&);  // for any other observable
};

// These throw kBadInput, with the nearest name, unless the result exists for this setup.
Spectrum find_spectrum(const Setup& setup, std::string_view name);
const Result& find_observable(const Setup& setup, std::string_view name);

// A spectrum or an observable, of any model.
const Result& find_result(std::string_view name);

Sample evaluate(const Result& observable, Solution& solution);

// The results of one model, and those that its `output` selects.
struct ResultNames {
  std::vector<std::string> observables;
  std::vector<std::string> spectra;
  std::vector<std::string> output_observables;
  std::vector<std::string> output_spectra;
};

ResultNames result_names(const Model& model);

}  // namespace mmc
