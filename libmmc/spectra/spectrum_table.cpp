#include "libmmc/spectra/spectrum_table.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "libmmc/numerics/batch_math.h"
#include "libmmc/support/error_budget.h"

namespace mmc {
namespace {

// Two of these cover what CAMB needs, 5e-7 to 200/Mpc. Their nodes are under an e-fold apart, and
// only a resonance leaves a mark on P(k) that is narrower.
constexpr double kRootWidth = 10;
constexpr double kRootOrigin = -4.6;
// Nodes are at most a tenth of a panel apart, so a Gaussian peak then has one within 3 sigma.
constexpr double kMostPeakWidths = 60;
// Below this width, solving at the requested k is the cheaper way.
constexpr double kNarrowestPanel = 2e-6;
// Near modes that fail, that is so already at the width where CAMB asks for a panel's worth of k.
constexpr double kNarrowestFailingPanel = 0.4;
constexpr std::size_t kMostPanels = 40000;  // some seconds of work
constexpr double kWidestSpacing = 0.25;     // of a spline's points in ln k
// Ringing dies as exp(-pi x h). Near the tolerance, this much of ln k takes three digits off it.
constexpr double kRingingFade = 0.5;
// The slope of a fit errs by about 60 / width times its highest terms, except in its outer tenths.
// On a panel this wide, that is under a third of what an index is allowed.
constexpr double kNarrowestSlopePanel = 1.2;

// On a wider panel, the last of a feature's ringing may reach only a node or two, and shows in the
// highest terms by as much less.
double tail_share(double width) {
  return error_budget::kEachPanel * std::clamp(kRingingFade / width, 0.1, 1.0);
}

bool has_value(const std::optional<Samples>& solved) {
  return solved && std::ranges::none_of(*solved, &Sample::bound);
}

// Whether the modes that failed all lie at one end, as where inflation is too short for a vacuum.
bool fails_at_one_end(std::span<const std::optional<Samples>> samples) {
  const auto failed = [](const std::optional<Samples>& solved) { return !solved; };
  return (failed(samples.front()) && has_value(samples.back()) &&
          std::ranges::is_partitioned(samples, failed)) ||
         (failed(samples.back()) && has_value(samples.front()) &&
          std::ranges::is_partitioned(samples, has_value));
}

}  // namespace

SpectrumTable::SpectrumTable(Spectra& spectra, Block block)
    : spectra_(spectra), block_(block), range_(spectra.range()) {}

bool SpectrumTable::Panel::can_halve() const {
  return worth_halving && high - low > kNarrowestPanel;
}

SpectrumTable::Panel& SpectrumTable::Panel::half(bool upper) {
  std::unique_ptr<Panel>& half = halves.at(upper ? 1 : 0);
  if (!half) {
    half = std::make_unique<Panel>();
    half->low = upper ? (low + high) / 2 : low;
    half->high = upper ? high : (low + high) / 2;
  }
  return *half;
}

SpectrumTable::Panel* SpectrumTable::root(double ln_k) {
  if (!(ln_k > range_.first && ln_k < range_.second)) {
    return nullptr;
  }
  const double low = kRootOrigin + kRootWidth * std::floor((ln_k - kRootOrigin) / kRootWidth);
  Panel& panel = roots_[low];
  panel.low = std::max(low, range_.first);
  panel.high = std::min(low + kRootWidth, range_.second);
  return &panel;
}

void SpectrumTable::solve(const std::vector<Panel*>& panels, Budget& budget) {
  std::vector<Panel*> fresh;
  std::ranges::copy_if(panels, std::back_inserter(fresh),
                       [](Panel* panel) { return panel != nullptr && panel->fits.empty(); });
  std::ranges::sort(fresh, {}, &Panel::low);
  fresh.erase(std::unique(fresh.begin(), fresh.end()), fresh.end());
  for (Panel* panel : fresh) {
    if (may_hide_peak(*panel)) {
      panel->worth_halving = true;
      panel->fits.resize(kSlots);
    }
  }
  for (const Sampling kind : {Sampling::kSparse, Sampling::kDense}) {
    std::vector<Panel*> alike;
    std::vector<double> ln_k;
    for (Panel* panel : fresh) {
      if (panel->fits.empty() && sampling(*panel) == kind) {
        alike.push_back(panel);
        append_nodes(panel->low, panel->high, ln_k);
      }
    }
    if (alike.empty()) {
      continue;
    }
    const std::vector<std::optional<Samples>> samples =
        spectra_.probe(block_, ln_k, spectra_.setup().precision.tolerance, budget, kind);
    for (std::size_t i = 0; i < alike.size(); ++i) {
      fit(*alike[i], std::span(samples).subspan(i * kNodes, kNodes), budget);
    }
  }
}

// A stretch of time is crossed by the modes of some seven e-folds in k. Its transfer matrix costs
// 32 n of them, and pays once panels of this width would hold about three times as many.
Sampling SpectrumTable::sampling(const Panel& panel) const {
  const auto fields = static_cast<double>(block_ == Block::kTensor ? 1 : spectra_.setup().fields());
  constexpr double kBreakEvenWidth = 1.5;  // in ln k, for one field
  return (panel.high - panel.low) * fields < kBreakEvenWidth ? Sampling::kDense : Sampling::kSparse;
}

bool SpectrumTable::may_hide_peak(const Panel& panel) const {
  const double offset = spectra_.k_normalization().at(0).ln_k;
  return panel.high - panel.low > kMostPeakWidths * spectra_.source().excitations().narrowest_peak(
                                                        panel.low + offset, panel.high + offset);
}

void SpectrumTable::fit(Panel& panel, std::span<const std::optional<Samples>> samples,
                        Budget& budget) {
  const double width = panel.high - panel.low;
  const double allowed =
      tail_share(width) * spectra_.setup().precision.tolerance * tolerances(block_);
  std::vector<PanelFit> fits(is_adiabatic(block_) ? 1 : kSlots);
  for (std::size_t slot = 0; slot < fits.size(); ++slot) {
    fits[slot] = fit_panel(samples, slot, allowed);
  }
  const bool complete = std::ranges::all_of(samples, has_value);
  if (complete && width > kRingingFade && std::ranges::any_of(fits, &PanelFit::resolved)) {
    check_low_edge(panel, fits, budget);
  }
  if (complete && !std::ranges::all_of(fits, &PanelFit::resolved)) {
    fit_ripples(panel, samples, allowed, budget);
  }
  panel.worth_halving = complete || (width > kNarrowestFailingPanel && fails_at_one_end(samples));
  panel.fits = std::move(fits);
  ++counts_.panels;
}

// Ringing fades as k grows, so the last of it lies at a panel's low edge. The few nodes there may
// miss it by chance; two modes a quarter of a period apart cannot.
void SpectrumTable::check_low_edge(const Panel& panel, std::span<PanelFit> fits, Budget& budget) {
  const double width = panel.high - panel.low;
  const double rate =
      spectra_.source().excitations().ringing_rate(spectra_.k_normalization().at(panel.low).ln_k);
  if (rate == 0) {
    return;
  }
  const double tolerance = spectra_.setup().precision.tolerance;
  const std::array ln_k{panel.low, panel.low + std::numbers::pi / 2 / rate};
  const auto samples = spectra_.probe(block_, ln_k, tolerance, budget, sampling(panel));
  for (std::size_t i = 0; i < ln_k.size(); ++i) {
    for (std::size_t slot = 0; samples[i] && slot < fits.size(); ++slot) {
      const Sample& sample = samples[i]->at(slot);
      const double error = std::abs(fits[slot]((ln_k.at(i) - panel.low) / width) - sample.value);
      const double allowed =
          error_budget::kInterpolation * tolerance * tolerances(block_) * std::abs(sample.value);
      if (fits[slot].resolved && !sample.bound &&
          error > allowed + 2 * sample.floor + std::numeric_limits<double>::min()) {
        fits[slot].resolved = false;
        fits[slot].error = error / std::abs(sample.value);
      }
    }
  }
}

void SpectrumTable::fit_ripples(Panel& panel, std::span<const std::optional<Samples>> samples,
                                double allowed, Budget& budget) {
  const std::optional<Carrier> carrier = find_carrier(panel, budget);
  if (!carrier) {
    return;
  }
  const std::array<Batch, 3> points = carrier->sample_points();
  std::vector<double> ln_k(points[1].begin(), points[1].end());
  ln_k.insert(ln_k.end(), points[2].begin(), points[2].end());
  std::vector<std::optional<Samples>> all =
      spectra_.probe(block_, ln_k, spectra_.setup().precision.tolerance, budget, sampling(panel));
  all.insert(all.begin(), samples.begin(), samples.end());
  for (std::size_t slot = 0; slot < (is_adiabatic(block_) ? 1 : kSlots); ++slot) {
    auto ripple = std::make_unique<RippleFit>(*carrier, all, slot);
    panel.ripples.at(slot) = ripple->error <= allowed ? std::move(ripple) : nullptr;
  }
}

// The phase of the ringing, if one sharp feature or the initial state is all that can cause it.
std::optional<Carrier> SpectrumTable::find_carrier(const Panel& panel, Budget& budget) {
  CoefficientTable& table = spectra_.source().table();
  const double offset = spectra_.k_normalization().at(0).ln_k;
  std::optional<double> time = spectra_.source().excitations().lone_feature(panel.low + offset);
  if (const std::optional<InitialState>& state = table.setup().initial_state;
      state && !state->k_over_a) {
    time = table.start(budget);
  }
  if (!time) {
    return std::nullopt;
  }
  const double theta =
      table.segment(*time, false, budget).phase(panel.low + offset, filled(*time))[0];
  const Carrier carrier{panel.low, panel.high, std::log(-2 * theta) - panel.low};
  return carrier.is_fast() ? std::optional(carrier) : std::nullopt;
}

void SpectrumTable::interpolate(std::size_t slot, std::span<const double> ln_k,
                                std::span<double> out, Budget& budget) {
  const std::lock_guard lock(mutex_);
  std::vector<Panel*> panels(ln_k.size());
  std::ranges::transform(ln_k, panels.begin(), [this](double at) { return root(at); });
  // Level by level, so that threads have many modes to share.
  for (bool deeper = true; deeper;) {
    solve(panels, budget);
    deeper = false;
    for (std::size_t i = 0; i < panels.size(); ++i) {
      if (panels[i] != nullptr && !panels[i]->resolves(slot) && panels[i]->can_halve()) {
        panels[i] = &panels[i]->half(2 * ln_k[i] > panels[i]->low + panels[i]->high);
        deeper = true;
      }
    }
  }
  std::vector<std::size_t> leftover;
  std::vector<double> leftover_ln_k;
  for (std::size_t i = 0; i < panels.size(); ++i) {
    const Panel* panel = panels[i];
    if (panel == nullptr || !panel->resolves(slot)) {
      leftover.push_back(i);
      leftover_ln_k.push_back(ln_k[i]);
      continue;
    }
    const PanelFit& fit = panel->fits[slot];
    const RippleFit* ripple = fit.resolved ? nullptr : panel->ripples.at(slot).get();
    out[i] = ripple != nullptr ? (*ripple)(ln_k[i])
                               : fit((ln_k[i] - panel->low) / (panel->high - panel->low));
    counts_.interpolation_error =
        std::max(counts_.interpolation_error, ripple != nullptr ? ripple->error : fit.error);
  }
  if (!leftover.empty()) {
    counts_.direct_modes += leftover.size();
    const std::vector<Samples> samples =
        spectra_.solve(block_, leftover_ln_k, spectra_.setup().precision.tolerance, budget);
    for (std::size_t i = 0; i < leftover.size(); ++i) {
      out[leftover[i]] = samples[i].at(slot).value;
    }
  }
}

std::optional<double> SpectrumTable::smooth_slope(std::size_t slot, double ln_k, Budget& budget) {
  const std::lock_guard lock(mutex_);
  Panel* panel = root(ln_k);
  while (panel != nullptr && may_hide_peak(*panel)) {
    panel = &panel->half(2 * ln_k > panel->low + panel->high);
  }
  const double width = panel != nullptr ? panel->high - panel->low : 0;
  const double t = panel != nullptr ? (ln_k - panel->low) / width : 0;
  if (width < kNarrowestSlopePanel || t < 0.1 || t > 0.9) {
    return std::nullopt;
  }
  solve({panel}, budget);
  const PanelFit& fit = panel->fits[slot];
  if (!fit.resolved || fit.sign == 0) {
    return std::nullopt;
  }
  return legendre_series(differentiate_series(fit.series, width), t);
}

double SpectrumTable::spline_spacing(std::size_t slot, double low, double high, double tolerance,
                                     Budget& budget) {
  const std::lock_guard lock(mutex_);
  // The ends say best why a range cannot be had.
  spectra_.solve(block_, std::array{low, high}, spectra_.setup().precision.tolerance, budget);
  double spacing = kWidestSpacing;
  const auto resolved = [&](const Panel& panel) { return panel.resolves(slot); };
  for (const Panel* panel : leaves(low, high, resolved, budget)) {
    if (!resolved(*panel)) {
      throw Error(Reason::kTolerance, "the spectrum cannot be tabulated in this range of k");
    }
    const PanelFit& fit = panel->fits[slot];
    const double roughness = fit.resolved ? fit.fourth_derivative(panel->high - panel->low)
                                          : panel->ripples.at(slot)->fourth_derivative(high);
    // A cubic spline's error is h^4 P'''' / 384 at best, and up to five times that near its ends.
    spacing = std::min(spacing, std::pow(384 / 5.0 * tolerance / roughness, 0.25));
  }
  return spacing;
}

std::vector<SpectrumTable::Piece> SpectrumTable::pieces(std::size_t slot, double low, double high,
                                                        Budget& budget, double good_enough) {
  const std::lock_guard lock(mutex_);
  const auto will_do = [&](const Panel& panel) {
    const PanelFit& fit = panel.fits[slot];
    return fit.resolved || (fit.sign != 0 && fit.error <= good_enough);
  };
  std::vector<Piece> found;
  for (const Panel* leaf : leaves(low, high, will_do, budget)) {
    found.push_back({leaf->low, leaf->high, leaf->fits[slot]});
    found.back().fit.resolved = will_do(*leaf);
  }
  return found;
}

std::vector<const SpectrumTable::Panel*> SpectrumTable::leaves(
    double low, double high, const std::function<bool(const Panel&)>& will_do, Budget& budget) {
  std::vector<Panel*> level;
  for (double at = std::max(low, range_.first + 1e-9); root(at) != nullptr && at < high;) {
    level.push_back(root(at));
    at = level.back()->high + 1e-9;
  }
  std::vector<const Panel*> found;
  for (std::size_t visited = 0; !level.empty();) {
    visited += level.size();
    if (static_cast<double>(visited) > kMostPanels * spectra_.setup().precision.work) {
      throw Error(Reason::kWorkLimit,
                  "the spectrum oscillates too fast in this range of k to tabulate");
    }
    solve(level, budget);
    std::vector<Panel*> next;
    for (Panel* panel : level) {
      if (will_do(*panel) || !panel->can_halve()) {
        found.push_back(panel);
        continue;
      }
      for (Panel* half : {&panel->half(false), &panel->half(true)}) {
        if (half->high > low && half->low < high) {
          next.push_back(half);
        }
      }
    }
    level = std::move(next);
  }
  std::ranges::sort(found, {}, &Panel::low);
  return found;
}

TableCounts SpectrumTable::counts() {
  const std::lock_guard lock(mutex_);
  return counts_;
}

}  // namespace mmc
