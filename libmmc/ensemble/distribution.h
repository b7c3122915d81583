// The prior of one number.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "libmmc/ensemble/random.h"
#include "libmmc/input/tree.h"

namespace mmc {

class Distribution {
 public:
  // Reads a fixed number, {uniform: [min, max]}, {log_uniform: [min, max]},
  // {normal: {mean, sigma}} or {marchenko_pastur: {mean, beta}}.
  explicit Distribution(const Tree& node);

  [[nodiscard]] double draw(RandomStream& random) const;

  // The ends of a uniform or log-uniform range, and the mean of the others.
  [[nodiscard]] std::vector<double> landmarks() const;

 private:
  enum class Kind : std::uint8_t { kUniform, kLogUniform, kNormal, kMarchenkoPastur };

  void read_range(const Tree& range);

  Kind kind_ = Kind::kUniform;
  double low_ = 0;
  double high_ = 0;
  double mean_ = 0;
  double width_ = 0;  // sigma, or sqrt(beta)
};

// Reads the priors of `size` numbers: a list with one for each, or one that serves for all.
std::vector<Distribution> read_distributions(const Tree& node, std::size_t size);

}  // namespace mmc
