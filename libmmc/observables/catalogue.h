// Every result by name: its label, what it needs of a model, and how it is computed.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "libmmc/compile/model.h"
#include "libmmc/spectra/block_spectra.h"

namespace mmc {

class Solution;

enum class Needs : std::uint8_t {
  kNothing,
  kIsocurvature,
  kCdm,
  kSeparable,
  kReheating,
  kDecays,
  kNormalize
};

struct Result {
  const char* name = nullptr;
  const char* label = nullptr;  // LaTeX
  const char* description = nullptr;
  Needs needs = Needs::kNothing;
  // One of these three says how it is found: as a spectrum of modes (at the pivot, for an
  // observable), as a number, or as a function of k in 1/Mpc that follows from other spectra.
  std::optional<Spectrum> spectrum{};
  double (*compute)(Solution&) = nullptr;
  std::vector<double> (*curve)(Solution&, std::span<const double> k) = nullptr;
  bool on_request = false;  // left out unless `output` names it
};

// A result at the pivot, or at another k in 1/Mpc, as "r@0.002" names it.
struct Observable {
  const Result& result;
  std::optional<double> k;
};

// These throw kBadInput, with the nearest name, unless the result exists for this setup.
const Result& find_spectrum(const Setup& setup, std::string_view name);
Observable find_observable(const Setup& setup, std::string_view name);

// A spectrum or an observable, of any model.
const Result& find_result(std::string_view name);

Sample evaluate(const Observable& observable, Solution& solution);

// A spectrum at each k in 1/Mpc: solved there, or interpolated from a table.
std::vector<Sample> evaluate(const Result& spectrum, Solution& solution, std::span<const double> k);
std::vector<double> interpolate(const Result& spectrum, Solution& solution,
                                std::span<const double> k);

// The results of one model, and those that its `output` selects.
struct ResultNames {
  std::vector<std::string> observables;
  std::vector<std::string> spectra;
  std::vector<std::string> output_observables;
  std::vector<std::string> output_spectra;
};

ResultNames result_names(const Model& model);

}  // namespace mmc
