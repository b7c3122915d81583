// One block's spectra on an adaptive grid: panels in ln k, halved until a polynomial fits.
//
// The panels are fixed in advance and solved only when needed, so a value does not depend on what
// else was asked. Their nodes are unevenly spaced: an oscillation too fast for a panel shows up as
// noise in its highest terms, and cannot alias to something smooth. Safe to share among threads.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <mutex>

#include "libmmc/spectra/panel_fit.h"
#include "libmmc/spectra/ripple_fit.h"
#include "libmmc/spectra/spectra.h"

namespace mmc {

// The work of a table so far.
struct TableCounts {
  std::uint64_t panels = 0;
  std::uint64_t direct_modes = 0;  // solved at the requested k, since no panel fitted
  double interpolation_error =
      0;  // the largest estimate for a value that was interpolated, relative
};

class SpectrumTable {
 public:
  SpectrumTable(Spectra& spectra, Block block);

  void interpolate(std::size_t slot, std::span<const double> ln_k, std::span<double> out,
                   Budget& budget);

  // d ln P / d ln k, if the spectrum is so smooth that a wide panel gives that to the
  // tolerance.
  std::optional<double> smooth_slope(std::size_t slot, double ln_k, Budget& budget);

  // The spacing in ln k at which a cubic spline of a positive spectrum has this relative error.
  double spline_spacing(std::size_t slot, double low, double high, double tolerance,
                        Budget& budget);

  struct Piece {
    double low;  // ln k
    double high;
    PanelFit fit;  // not resolved where a mode failed
  };

  // The finest panels that overlap this range, in order and without gaps, within Spectra::range.
  // A fit of ln P whose error is `good_enough` counts as resolved.
  std::vector<Piece> pieces(std::size_t slot, double low, double high, Budget& budget,
                            double good_enough = 0);

  [[nodiscard]] TableCounts counts();

 private:
  struct Panel {
    double low = 0;
    double high = 0;
    bool worth_halving = false;  // not if its halves too would hold failed modes or bounds
    std::vector<PanelFit> fits;  // empty until it is solved
    std::array<std::unique_ptr<RippleFit>, kSlots> ripples;  // those that are resolved
    std::array<std::unique_ptr<Panel>, 2> halves;

    [[nodiscard]] bool resolves(std::size_t slot) const {
      return fits[slot].resolved || ripples.at(slot);
    }
    [[nodiscard]] bool can_halve() const;
    Panel& half(bool upper);
  };

  Panel* root(double ln_k);
  void solve(const std::vector<Panel*>& panels, Budget& budget);
  [[nodiscard]] Sampling sampling(const Panel& panel) const;
  [[nodiscard]] bool may_hide_peak(const Panel& panel) const;
  void check_low_edge(const Panel& panel, std::span<PanelFit> fits, Budget& budget);
  void fit_ripples(Panel& panel, std::span<const std::optional<Samples>> samples, double allowed,
                   Budget& budget);
  void fit(Panel& panel, std::span<const std::optional<Samples>> samples, Budget& budget);
  std::optional<Carrier> find_carrier(const Panel& panel, Budget& budget);
  // The panels that overlap a range, in order, each halved until it will do or cannot be.
  std::vector<const Panel*> leaves(double low, double high,
                                   const std::function<bool(const Panel&)>& will_do,
                                   Budget& budget);

  Spectra& spectra_;
  Block block_;
  std::pair<double, double> range_;
  std::mutex mutex_;
  std::map<double, Panel> roots_;
  TableCounts counts_;
};

}  // namespace mmc
