// One solved model. The background is solved at once, and the rest when first asked for. Safe to
// share among threads; no result depends on the order of the questions.
#pragma once

#include <array>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "libmmc/observables/delta_n.h"
#include "libmmc/observables/non_gaussianity.h"
#include "libmmc/observables/slopes.h"
#include "libmmc/observables/spectrum_table.h"

namespace mmc {

// A value that is computed once. An exception leaves it uncomputed.
template <typename Value>
class Lazy {
 public:
  template <typename Compute>
  Value& get(const Compute& compute) {
    const std::lock_guard lock(mutex_);
    return value_ ? *value_ : value_.emplace(compute());
  }

 private:
  std::mutex mutex_;
  std::optional<Value> value_;
};

class Solution {
 public:
  Solution(Setup setup, Execution execution);

  // k is in 1/Mpc.
  std::vector<Sample> spectrum(Spectrum spectrum, std::span<const double> k);
  std::vector<double> table(Spectrum spectrum, std::span<const double> k);
  std::size_t table_points(Spectrum spectrum, double k_min, double k_max, double tolerance);

  Sample at_pivot(Spectrum spectrum);
  double tilt(Spectrum spectrum);  // d ln P / d ln k at the pivot
  const Slopes& slopes(Spectrum spectrum);
  const DeltaN& delta_n();
  const LocalNonGaussianity& non_gaussianity();
  double bundle_width();

  // These are for V as written, before `normalize`.
  const Moment& pivot();
  const Moment& end();

  [[nodiscard]] const Setup& setup() const { return setup_; }
  [[nodiscard]] const Placement& placement() const { return adiabatic_->placement(); }
  [[nodiscard]] Budget new_budget() const { return Budget(execution_.interrupt); }
  Spectra& spectra(Block block);

 private:
  struct BlockResults {
    Lazy<std::unique_ptr<SpectrumTable>> table;
    Lazy<Samples> pivot;
    std::array<Lazy<Slopes>, kSlots> slopes;
    // The latest call, since a block's other spectra are usually wanted next at the same k.
    std::mutex mutex;
    std::vector<double> ln_k;
    std::vector<Samples> samples;
  };

  // With one field, isocurvature is zero by definition.
  [[nodiscard]] bool vanishes(Block block) const {
    return setup_.fields() == 1 && !is_adiabatic(block);
  }
  BlockResults& results(Block block) { return results_.at(static_cast<std::size_t>(block)); }
  SpectrumTable& table_of(Block block);
  void require_logarithm(Spectrum spectrum);
  Moment moment_before_end(double efolds);

  Setup setup_;
  Execution execution_;
  std::unique_ptr<Spectra> adiabatic_;
  Lazy<std::unique_ptr<Spectra>> isocurvature_;
  std::array<BlockResults, kBlocks> results_;
  Lazy<Moment> pivot_;
  Lazy<Moment> end_;
  Lazy<DeltaN> delta_n_;
  Lazy<LocalNonGaussianity> non_gaussianity_;
  Lazy<double> bundle_width_;
};

// The logarithms of wavenumbers, which must be positive and finite.
std::vector<double> checked_logarithms(std::span<const double> k);

}  // namespace mmc
