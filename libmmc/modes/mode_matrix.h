// The paper's matrix of modes for one k, carried forwards from the initial state.
//
// Outside the horizon each column is kept as c phi' + r, equation (21) of docs/method.md. Errors
// are then relative to the remainder r, so isocurvature is not lost as it decays.
#pragma once

#include <optional>
#include <vector>

#include "libmmc/modes/mode_solver.h"

namespace mmc {

class ModeMatrix {
 public:
  // The oscillators are chosen to make Q real and triangular at `first`.
  ModeMatrix(CoefficientTable& table, const Excitations& excitations, const Wavenumber& wavenumber,
             ModeOptions options, const BackgroundState& first, Budget& budget);

  // Moves on to this time, which may not be earlier than the last.
  void advance(const BackgroundState& now);

  // sqrt(k^3 / 2 pi^2) Q in the transported frame: the real part for oscillator J in column J, and
  // the imaginary part in column n + J.
  [[nodiscard]] Vector field(std::size_t column) const;

  // Of functionals that hold now, in the transported frame.
  [[nodiscard]] Amplitudes amplitudes(const LinearFunctionals& functionals) const;

 private:
  // One column at one time, as sqrt(k^3 / 2 pi^2) times Q and Q'.
  struct Column {
    double adiabatic = 0;  // c
    PhasePair remainder;
    double density = 0;  // the comoving density over H^2, phi'.Q' - phi''.Q, free of cancellation
  };

  void read(double ln_unit, double epsilon);
  void split(const Segment& segment);

  CoefficientTable& table_;
  Wavenumber wavenumber_;
  Sector sector_;
  Budget& budget_;
  ModeSolver solver_;
  double time_ = 0;
  AdjointSolutions remainders_;
  // While columns are split: the solution that was phi' at the latest split, as a series in k^2.
  std::optional<AdjointSolutions> series_;
  double ln_split_unit_ = 0;
  Vector split_densities_;
  PhasePair velocity_;  // phi' and phi'', or zero if columns are whole
  std::vector<Column> columns_;
};

}  // namespace mmc
