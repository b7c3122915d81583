// The `priors` section of a model file, and draws from it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "libmmc/compile/model.h"
#include "libmmc/ensemble/distribution.h"
#include "libmmc/ensemble/initial_prior.h"

namespace mmc {

// Immutable, so any number of threads may draw at once.
class Priors {
 public:
  // Reads and checks the section. Without one, nothing is drawn.
  explicit Priors(const Model& model);

  // The single numbers that draw() sets, each of which Model::get takes.
  [[nodiscard]] const std::vector<std::string>& drawn_names() const { return names_; }

  // A copy of `model` with those numbers replaced. Throws kBadStart if no universe fits them.
  [[nodiscard]] Model draw(const Model& model, std::uint64_t seed, std::uint64_t index) const;

 private:
  std::vector<std::string> names_;
  std::vector<Distribution> distributions_;  // of the first names; the rest belong to initial_
  std::optional<InitialPrior> initial_;
};

}  // namespace mmc
