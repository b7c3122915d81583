#include "libmmc/spectra/spectrum_table.h"

#include <algorithm>
#include <cmath>

#include "libmmc/support/error_budget.h"

namespace mmc {
namespace {

// Two of these cover what CAMB needs, 5e-7 to 200/Mpc. Their nodes are under an e-fold apart, and
// no feature of the background leaves a mark on P(k) narrower than that.
constexpr double kRootWidth = 10;
constexpr double kRootOrigin = -4.6;
// Below this width, solving at the requested k is the cheaper way.
constexpr double kNarrowestPanel = 2e-6;
constexpr std::size_t kMostPanels = 40000;
constexpr double kWidestSpacing = 0.25;

// The share of the tolerance that a panel's highest terms may have. On a wide one, the last of a
// feature's ringing may reach only a node or two.
double tail_share(double width) { return std::clamp(0.05 / width, 0.01, 0.1); }

// The largest |P''''| / P on a panel, by ln k.
double fourth_derivative(const PanelFit& fit, double width) {
  std::array<Batch, 4> series{differentiate_series(fit.series, width)};
  for (std::size_t order = 1; order < series.size(); ++order) {
    series.at(order) = differentiate_series(series.at(order - 1), width);
  }
  double largest = 0;
  // The fit's own error dominates its derivatives at the very ends.
  for (const double t : std::span(gauss().nodes).subspan(2, kNodes - 4)) {
    const double first = legendre_series(series[0], t);
    const double second = legendre_series(series[1], t);
    const double third = legendre_series(series[2], t);
    const double fourth = legendre_series(series[3], t);
    largest = std::max(largest, std::abs(fourth + 4 * first * third + 3 * second * second +
                                         first * first * (6 * second + first * first)));
  }
  return largest;
}

}  // namespace

SpectrumTable::SpectrumTable(Spectra& spectra, Block block)
    : spectra_(spectra), block_(block), range_(spectra.range()) {}

bool SpectrumTable::Panel::needs_halving(std::size_t slot) const {
  return worth_halving && !fits[slot].resolved && high - low > kNarrowestPanel;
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
  std::ranges::copy_if(panels, std::back_inserter(fresh), [](Panel* p) { return p && !p->tried; });
  std::ranges::sort(fresh, {}, &Panel::low);
  fresh.erase(std::unique(fresh.begin(), fresh.end()), fresh.end());
  if (fresh.empty()) {
    return;
  }
  std::vector<double> ln_k;
  for (const Panel* panel : fresh) {
    append_nodes(panel->low, panel->high, ln_k);
  }
  const double tolerance = spectra_.setup().precision.tolerance;
  const std::vector<std::optional<Samples>> samples =
      spectra_.probe(block_, ln_k, tolerance, budget);
  for (std::size_t i = 0; i < fresh.size(); ++i) {
    const auto own = std::span(samples).subspan(i * kNodes, kNodes);
    fresh[i]->fits.resize(is_adiabatic(block_) ? 1 : kSlots);
    for (std::size_t slot = 0; slot < fresh[i]->fits.size(); ++slot) {
      fresh[i]->fits[slot] =
          fit_panel(own, slot,
                    tail_share(fresh[i]->high - fresh[i]->low) * tolerance *
                        (is_adiabatic(block_) ? 1 : error_budget::kOtherResults));
      counts_.interpolation_error =
          std::max(counts_.interpolation_error, fresh[i]->fits[slot].error);
    }
    fresh[i]->worth_halving = std::ranges::all_of(own, [](const std::optional<Samples>& solved) {
      return solved && std::ranges::none_of(*solved, &Sample::bound);
    });
    fresh[i]->tried = true;
    ++counts_.panels;
  }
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
      if (panels[i] != nullptr && panels[i]->needs_halving(slot)) {
        panels[i] = &panels[i]->half(2 * ln_k[i] > panels[i]->low + panels[i]->high);
        deeper = true;
      }
    }
  }
  std::vector<std::size_t> leftover;
  std::vector<double> leftover_ln_k;
  for (std::size_t i = 0; i < panels.size(); ++i) {
    const Panel* panel = panels[i];
    if (panel != nullptr && panel->fits[slot].resolved) {
      out[i] = panel->fits[slot]((ln_k[i] - panel->low) / (panel->high - panel->low));
    } else {
      leftover.push_back(i);
      leftover_ln_k.push_back(ln_k[i]);
    }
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
  const double width = panel != nullptr ? panel->high - panel->low : 0;
  const double t = panel != nullptr ? (ln_k - panel->low) / width : 0;
  if (width < kRootWidth / 2 || t < 0.1 || t > 0.9) {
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
  // The ends say best why a range cannot be had.
  spectra_.solve(block_, std::array{low, high}, spectra_.setup().precision.tolerance, budget);
  double spacing = kWidestSpacing;
  for (const Piece& piece : pieces(slot, low, high, budget)) {
    if (!piece.fit.resolved) {
      throw Error(Reason::kTolerance, "the spectrum cannot be tabulated in this range of k");
    }
    if (piece.fit.sign != 0) {
      // A cubic spline's error is h^4 P'''' / 384 at best, and up to five times that near its ends.
      const double roughness = fourth_derivative(piece.fit, piece.high - piece.low);
      spacing = std::min(spacing, std::pow(384 / 5.0 * tolerance / roughness, 0.25));
    }
  }
  return spacing;
}

std::vector<SpectrumTable::Piece> SpectrumTable::pieces(std::size_t slot, double low, double high,
                                                        Budget& budget) {
  const std::lock_guard lock(mutex_);
  std::vector<Panel*> level;
  for (double at = std::max(low, range_.first + 1e-9); root(at) != nullptr && at < high;) {
    level.push_back(root(at));
    at = level.back()->high + 1e-9;
  }
  std::vector<const Panel*> leaves;
  for (std::size_t visited = 0; !level.empty();) {
    visited += level.size();
    if (static_cast<double>(visited) > kMostPanels * spectra_.setup().precision.work) {
      throw Error(Reason::kWorkLimit,
                  "the spectrum oscillates too fast in this range of k to tabulate");
    }
    solve(level, budget);
    std::vector<Panel*> next;
    for (Panel* panel : level) {
      if (!panel->needs_halving(slot)) {
        leaves.push_back(panel);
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
  std::ranges::sort(leaves, {}, &Panel::low);
  std::vector<Piece> found;
  for (const Panel* leaf : leaves) {
    found.push_back({leaf->low, leaf->high, leaf->fits[slot]});
  }
  return found;
}

TableCounts SpectrumTable::counts() {
  const std::lock_guard lock(mutex_);
  return counts_;
}

}  // namespace mmc
