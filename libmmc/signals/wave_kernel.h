// The integral for induced waves over one rectangle of s = u + v and d = u - v, where u k and v k
// are the wavenumbers of the two sources: equations (1) to (3) of docs/small-scales.md.
#pragma once

#include <numbers>

#include "libmmc/signals/octave_table.h"

namespace mmc {

// Here the two sound waves together have the gravitational wave's frequency.
inline constexpr double kResonance = std::numbers::sqrt3;

// It lies on one side of the resonance, and either touches it or is about its own width away.
struct Cell {
  double s_low;
  double s_high;
  double d_low;
  double d_high;

  [[nodiscard]] bool touches_resonance() const {
    return s_low == kResonance || s_high == kResonance;
  }
  [[nodiscard]] double u_low() const { return (s_low + d_low) / 2; }
  [[nodiscard]] double u_high() const { return (s_high + d_high) / 2; }
  [[nodiscard]] double v_low() const { return (s_low - d_high) / 2; }
  [[nodiscard]] double v_high() const { return (s_high - d_low) / 2; }
};

// The range of x in which the formula holds and P_R is known.
struct ValidModes {
  double first;
  double last;
};

struct CellIntegral {
  double value = 0;
  double kernel = 0;  // the value for P_R = 1
  double below = 0;   // the parts of the value that have a source outside the valid modes
  double above = 0;
};

// For the wave at this x, on 8 by 8 nodes. Both sources' ranges must have been tabulated.
CellIntegral integrate_cell(const Cell& cell, double x, const OctaveTable& power, ValidModes valid);

// An upper bound on CellIntegral::kernel.
double kernel_bound(const Cell& cell);

}  // namespace mmc
