#include "libmmc/observables/solution.h"

#include <algorithm>
#include <cmath>

#include "libmmc/background/start_search.h"
#include "libmmc/observables/bundle_width.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

constexpr double kMostTablePoints = 1e6;

}  // namespace

std::vector<double> checked_logarithms(std::span<const double> k) {
  std::vector<double> ln_k(k.size());
  for (std::size_t i = 0; i < k.size(); ++i) {
    ln_k[i] = std::log(k[i]);
    if (!std::isfinite(ln_k[i])) {
      throw Error(Reason::kBadInput, "k must be positive and finite, but number " +
                                         std::to_string(i + 1) + " is " + to_text(k[i]));
    }
  }
  return ln_k;
}

Solution::Solution(Setup setup, Execution execution)
    : setup_(std::move(setup)), execution_(std::move(execution)) {
  Budget budget = new_budget();
  setup_ = with_start(std::move(setup_), budget);
  adiabatic_ =
      std::make_unique<Spectra>(setup_, solve_background(setup_, Purpose::kAdiabatic, budget),
                                std::nullopt, execution_.threads, budget);
}

Solution::Solution(const Solution& universe, double k, double efolds)
    : setup_(universe.setup_), execution_(universe.execution_) {
  PivotMatching matching = universe.matching();
  setup_.pivot.k = k;
  matching.pivot_efolds = efolds;
  Budget budget = new_budget();
  adiabatic_ = std::make_unique<Spectra>(setup_, universe.adiabatic_->background(), matching,
                                         execution_.threads, budget);
}

Spectra& Solution::spectra(Block block) {
  if (is_adiabatic(block)) {
    return *adiabatic_;
  }
  return *isocurvature_.get([&] {
    Budget budget = new_budget();
    return std::make_unique<Spectra>(setup_,
                                     solve_background(setup_, Purpose::kIsocurvature, budget),
                                     matching(), execution_.threads, budget);
  });
}

std::vector<Sample> Solution::spectrum(Spectrum spectrum, std::span<const double> k) {
  std::vector<double> ln_k = checked_logarithms(k);
  std::vector<Sample> values(k.size());
  if (vanishes(spectrum.block)) {
    return values;
  }
  const auto pick = [&](const Samples& samples) { return samples.at(spectrum.slot); };
  BlockResults& latest = results(spectrum.block);
  if (const std::lock_guard lock(latest.mutex); latest.ln_k == ln_k) {
    std::ranges::transform(latest.samples, values.begin(), pick);
    return values;
  }
  Budget budget = new_budget();
  std::vector<Samples> samples =
      spectra(spectrum.block).solve(spectrum.block, ln_k, setup_.precision.tolerance, budget);
  std::ranges::transform(samples, values.begin(), pick);
  if (!is_adiabatic(spectrum.block)) {
    const std::lock_guard lock(latest.mutex);
    latest.ln_k = std::move(ln_k);
    latest.samples = std::move(samples);
  }
  return values;
}

SpectrumTable& Solution::table_of(Block block) {
  return *results(block).table.get(
      [&] { return std::make_unique<SpectrumTable>(spectra(block), block); });
}

std::vector<Spectra*> Solution::spectra_so_far() {
  std::vector<Spectra*> found{adiabatic_.get()};
  if (const auto* isocurvature = isocurvature_.if_computed()) {
    found.push_back(isocurvature->get());
  }
  return found;
}

std::vector<SpectrumTable*> Solution::tables_so_far() {
  std::vector<SpectrumTable*> found;
  for (BlockResults& block : results_) {
    if (const auto* table = block.table.if_computed()) {
      found.push_back(table->get());
    }
  }
  return found;
}

std::vector<double> Solution::table(Spectrum spectrum, std::span<const double> k) {
  const std::vector<double> ln_k = checked_logarithms(k);
  std::vector<double> values(k.size());
  if (!vanishes(spectrum.block)) {
    Budget budget = new_budget();
    table_of(spectrum.block).interpolate(spectrum.slot, ln_k, values, budget);
  }
  return values;
}

std::size_t Solution::table_points(Spectrum spectrum, double k_min, double k_max,
                                   double tolerance) {
  const std::vector<double> ends = checked_logarithms(std::array{k_min, k_max});
  if (!(k_min < k_max) || !(tolerance > 0 && tolerance < 1)) {
    throw Error(Reason::kBadInput, "a table needs k_min < k_max and a tolerance between 0 and 1");
  }
  Budget budget = new_budget();
  const double spacing = vanishes(spectrum.block) ? 1
                                                  : table_of(spectrum.block)
                                                        .spline_spacing(spectrum.slot, ends[0],
                                                                        ends[1], tolerance, budget);
  const double points = std::max(8.0, std::ceil((ends[1] - ends[0]) / spacing) + 1);
  if (!(points <= kMostTablePoints * setup_.precision.work)) {
    throw Error(Reason::kWorkLimit, "an even table of this spectrum would need " +
                                        to_text(points, 2) + " points; narrow the range of k");
  }
  return static_cast<std::size_t>(points);
}

Sample Solution::at_pivot(Spectrum spectrum) {
  if (vanishes(spectrum.block)) {
    return {};
  }
  const Samples& samples = results(spectrum.block).pivot.get([&] {
    Budget budget = new_budget();
    const std::array ln_k{std::log(setup_.pivot.k)};
    return spectra(spectrum.block)
        .solve(spectrum.block, ln_k, setup_.precision.tolerance, budget)[0];
  });
  return samples.at(spectrum.slot);
}

void Solution::require_logarithm(Spectrum spectrum) {
  const Sample amplitude = at_pivot(spectrum);
  if (amplitude.bound || amplitude.value < 1e-290) {
    throw Error(Reason::kUndefined, std::string("the index is undefined, since the spectrum is ") +
                                        (amplitude.bound ? "hidden by rounding" : "zero"));
  }
}

double Solution::tilt(Spectrum spectrum) {
  // A sampler usually wants the table too, and then this is free.
  if (is_adiabatic(spectrum.block) && !setup_.pivot.dlnk) {
    Budget budget = new_budget();
    if (const std::optional<double> slope =
            table_of(spectrum.block)
                .smooth_slope(spectrum.slot, std::log(setup_.pivot.k), budget)) {
      return *slope;
    }
  }
  return slopes(spectrum)[0];
}

const Slopes& Solution::slopes(Spectrum spectrum) {
  return results(spectrum.block).slopes.at(spectrum.slot).get([&] {
    require_logarithm(spectrum);
    Budget budget = new_budget();
    return pivot_slopes(spectra(spectrum.block), spectrum, budget);
  });
}

BackgroundState Solution::background_before_end(double efolds) {
  const Trajectory& trajectory = adiabatic_->background().trajectory;
  return DenseOutput(setup_, trajectory).background_at(trajectory.end - efolds);
}

const BackgroundState& Solution::pivot() {
  return pivot_.get([&] { return background_before_end(matching().pivot_efolds); });
}

const BackgroundState& Solution::end() {
  return end_.get([&] { return background_before_end(0); });
}

const DeltaN& Solution::delta_n() {
  return delta_n_.get([&] { return slow_roll_delta_n(setup_, pivot(), end()); });
}

Lazy<std::shared_ptr<void>>& Solution::place_of(std::type_index stage) {
  const std::lock_guard lock(stages_mutex_);
  return stages_[stage];
}

double Solution::bundle_width() {
  return bundle_width_.get([&] {
    Budget budget = new_budget();
    return ln_bundle_width(setup_, adiabatic_->background().trajectory, budget);
  });
}

}  // namespace mmc
