// All of a model that its copies share.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "libmmc/compile/binders.h"
#include "libmmc/compile/model.h"
#include "libmmc/compile/numbers.h"

namespace mmc {

struct CompiledModel {
  std::string text;
  std::optional<Tree> priors;
  Output output;

  Setup options;  // without its formulas, and without what `numbers` holds
  PotentialBinder potential;
  MetricBinder metric;
  PotentialBinder cdm;
  std::vector<PotentialBinder> decay_rates;  // the different ones
  std::vector<std::size_t> decay_rate_of_field;
  FunctionBinder end_condition;
  PotentialBinder end_surface;
  FunctionBinder alpha;
  FunctionBinder beta;
  FunctionBinder phase;
  FunctionBinder initial_guess;  // of a built-in with one field

  NumberNames names;
  std::vector<double> numbers;  // as the file gives them
  VelocityKind velocity_kind = VelocityKind::kPerEfold;
  std::vector<std::pair<std::string, std::size_t>> left_to_priors;  // names and places
  bool finds_start = false;                                         // if none is given
};

// Files that the model names are relative to `directory`. `callback` may be empty.
std::shared_ptr<const CompiledModel> compile_model(std::string_view bytes,
                                                   const std::filesystem::path& directory,
                                                   const PotentialCallback& callback);

// Reads the keys that hold no formula, but for `parameters` and `tables`.
void read_options(const Tree& root, CompiledModel& compiled);

}  // namespace mmc
