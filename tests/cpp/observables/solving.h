// Shorthands for the tests that solve models.
#pragma once

#include <string>
#include <vector>

#include "libmmc/observables/catalogue.h"
#include "libmmc/observables/solution.h"
#include "tests/cpp/compile/probe.h"

namespace mmc::testing {

inline Setup setup_of(const std::string& path) {
  return Model::from_file(MMC_SOURCE_DIR "/" + path + ".yaml").setup();
}

inline double observable(Solution& solution, const std::string& name) {
  return evaluate(find_observable(solution.setup(), name), solution).value;
}

inline std::vector<double> spectrum(Solution& solution, const std::string& name,
                                    const std::vector<double>& k) {
  std::vector<double> values;
  for (const Sample& sample :
       solution.spectrum(*find_spectrum(solution.setup(), name).spectrum, k)) {
    values.push_back(sample.value);
  }
  return values;
}

}  // namespace mmc::testing
