// One solved model. The background is solved at once, and the rest when first asked for. Safe to
// share among threads; no result depends on the order of the questions.
#pragma once

#include <array>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <typeindex>
#include <vector>

#include "libmmc/observables/delta_n.h"
#include "libmmc/spectra/indices.h"
#include "libmmc/spectra/spectrum_table.h"
#include "libmmc/support/lazy.h"

namespace mmc {

// With more fields than this, isocurvature is computed only on request: it costs n^2.
inline constexpr std::size_t kMostFieldsForDefaultIsocurvature = 128;

class Solution {
 public:
  Solution(Setup setup, Execution execution);

  // The same universe, with its pivot at a k that leaves so many e-folds before the end.
  Solution(const Solution& universe, double k, double efolds);

  // k is in 1/Mpc.
  std::vector<Sample> spectrum(Spectrum spectrum, std::span<const double> k);
  std::vector<double> table(Spectrum spectrum, std::span<const double> k);
  std::size_t table_points(Spectrum spectrum, double k_min, double k_max, double tolerance);

  Sample at_pivot(Spectrum spectrum);
  double tilt(Spectrum spectrum);  // d ln P / d ln k at the pivot
  const Slopes& slopes(Spectrum spectrum);
  const DeltaN& delta_n();
  double bundle_width();

  // These are for V as written, before `normalize`.
  const BackgroundState& pivot();
  const BackgroundState& end();

  [[nodiscard]] const Setup& setup() const { return setup_; }
  [[nodiscard]] const PivotMatching& matching() const { return adiabatic_->matching(); }
  [[nodiscard]] Budget new_budget() const { return Budget(execution_.interrupt); }
  [[nodiscard]] const Execution& execution() const { return execution_; }
  [[nodiscard]] int threads() const { return execution_.threads; }
  Spectra& spectra(Block block);
  SpectrumTable& table_of(Block block);

  // Those of the above that have been asked for.
  std::vector<Spectra*> spectra_so_far();
  std::vector<SpectrumTable*> tables_so_far();

  // A later stage of the calculation, made as Stage(*this) when it is first asked for, and kept.
  // Threads share it.
  template <typename Stage>
  Stage& stage() {
    return *static_cast<Stage*>(
        place_of(typeid(Stage)).get([this] { return std::make_shared<Stage>(*this); }).get());
  }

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
  Lazy<std::shared_ptr<void>>& place_of(std::type_index stage);
  void require_logarithm(Spectrum spectrum);
  BackgroundState background_before_end(double efolds);

  Setup setup_;
  Execution execution_;
  std::unique_ptr<Spectra> adiabatic_;
  Lazy<std::unique_ptr<Spectra>> isocurvature_;
  std::array<BlockResults, kBlocks> results_;
  Lazy<BackgroundState> pivot_;
  Lazy<BackgroundState> end_;
  Lazy<DeltaN> delta_n_;
  Lazy<double> bundle_width_;
  std::mutex stages_mutex_;
  std::map<std::type_index, Lazy<std::shared_ptr<void>>> stages_;
};

// The logarithms of wavenumbers, which must be positive and finite.
std::vector<double> checked_logarithms(std::span<const double> k);

}  // namespace mmc
