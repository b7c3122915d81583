// The time integral of equation (2) in docs/bispectrum.md, for many triangles at once.
//
// Panels are the segments of the coefficient table, halved as often as a triangle needs. They are
// visited in one order, and each mode is read once on each, so a triangle's result is the same
// whichever others share the work.
#pragma once

#include <span>
#include <vector>

#include "libmmc/bispectrum/panel.h"
#include "libmmc/bispectrum/taper.h"

namespace mmc {

// A part of the reduced bispectrum f_NL.
struct Contribution {
  double value = 0;
  double size = 0;  // the sum of the magnitudes of its terms, which sets what errors do to it

  void add(double term) {
    value += term;
    size += std::abs(term);
  }
};

// A triangle of modes.
struct Triad {
  Triad(const std::array<std::size_t, 3>& places, std::span<const ZetaMode> all);

  std::array<std::size_t, 3> modes;  // places in a list, the longest wave first
  Angles angles;
  double sum;  // of the wavenumbers
  // (5/6) P_j P_k / (P1 P2 + P1 P3 + P2 P3), for each i.
  std::array<double, 3> shares{};
  // f_NL gains this times the integral of a^3 H Im L dN, with a^3 H over its value at the end.
  double factor = 0;
};

// The legs of a list of modes on the present panel, each filled when it is first needed.
class Legs {
 public:
  Legs(Panel& panel, std::span<ZetaMode> modes, Budget& budget);

  void move_to(const Batch& efolds, double duration);

  const Leg& leg(std::size_t mode, bool with_third_derivative = false);
  std::array<const Leg*, 3> of(const Triad& triad);
  // The error of a mode's polynomials on the panel, relative to their size.
  double truncation(std::size_t mode);

  [[nodiscard]] Panel& panel() { return panel_; }
  [[nodiscard]] std::span<const ZetaMode> modes() const { return modes_; }

 private:
  struct Slot {
    Leg leg;
    std::size_t visit = 0;  // when it was filled
    bool has_third_derivative = false;
    double truncation = -1;  // if known
  };

  Panel& panel_;
  std::span<ZetaMode> modes_;
  Budget& budget_;
  std::vector<Slot> slots_;
  std::size_t visit_ = 0;
  double earliest_ = 0;
};

struct TimeIntegral {
  const Triad* triad = nullptr;
  Taper taper;
  Contribution result;
  std::complex<double> leak;  // as in Taper::apply
  double start = 0;           // N at or before the taper's beginning
  double frequency = 0;       // of the heaviest field then, in units of K / aH
  double work = 0;
};

// Fills in each integral, given its triad and taper. `accuracy` is that of the quadrature, relative
// to the integrand.
void integrate_over_time(CoefficientTable& table, Legs& legs, std::span<TimeIntegral> integrals,
                         double accuracy, Budget& budget);

}  // namespace mmc
