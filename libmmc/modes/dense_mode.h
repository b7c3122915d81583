// One mode as a function of time: u = (k^3 / 2 pi^2) <f(end) Q(N)> for a linear functional f, and
// p = Du / dN, in the fields' coordinates.
//
// The imaginary part is the backward solution, and the real part is carried forwards from the
// initial state, so each runs in its stable direction: equations (19) and (20) of docs/method.md.
// Outside the horizon Im u is x^3 of Re u, so the two are kept apart.
#pragma once

#include <deque>
#include <vector>

#include "libmmc/modes/mode_solver.h"

namespace mmc {

// Each has one batch for each field.
struct ModeBatch {
  std::vector<Batch> re_u;
  std::vector<Batch> im_u;
  std::vector<Batch> re_p;
  std::vector<Batch> im_p;
};

// Threads may share its const functions. The table must outlive it.
class DenseMode {
 public:
  // `functional` holds at the end of the table.
  DenseMode(CoefficientTable& table, const Excitations& excitations, const PhasePair& functional,
            const Wavenumber& wavenumber, ModeOptions options, Budget& budget);

  // k^3 / 2 pi^2 <|f|^2>.
  [[nodiscard]] double power() const { return power_; }
  // How far f(Re u) at the end, which took both passes, is from `power`, relatively.
  [[nodiscard]] double error() const { return error_; }

  // When the initial state was set. A vacuum has only positive frequency until then.
  [[nodiscard]] double vacuum_time() const { return vacuum_time_; }
  // The earliest time covered: at first, `vacuum_time`.
  [[nodiscard]] double start() const { return start_; }
  // Covers this time too, or else the table's start. No value depends on how far it goes.
  void extend_to(double efolds, Budget& budget);

  // At any times between `start` and the end.
  void at(const Batch& efolds, ModeBatch& out) const;
  // The same times exp(-i theta), which varies slowly in a vacuum.
  void envelope_at(const Batch& efolds, ModeBatch& out) const;
  // theta = k tau, with the conformal time tau zero at the end.
  [[nodiscard]] Batch phase(const Batch& efolds) const;

  // The ends of the steps, ascending. Between them u, or its envelope, is a polynomial.
  [[nodiscard]] std::vector<double> knots() const;

 private:
  // u then p at the nodes of one step, in the transported frame. An envelope step has their complex
  // amplitudes instead: both real parts, then both imaginary parts.
  struct Piece {
    const Segment* segment;
    double from;
    double to;
    std::vector<Batch> values;
  };

  // The real or the imaginary part.
  struct Part {
    std::deque<Piece> pieces;   // in order of time
    AdjointSolutions earliest;  // at `start`
    double sign;
  };

  void record(const TakenStep& step, Part& part) const;
  // Runs `use(piece, lanes)` once for each piece that holds some of these times.
  template <typename Use>
  static void for_pieces(const Part& part, const Batch& efolds, const Use& use);
  void evaluate(const Part& part, const Batch& efolds, std::vector<Batch>& u,
                std::vector<Batch>& p) const;

  CoefficientTable* table_;
  Wavenumber wavenumber_;
  ModeOptions options_;
  double ln_end_unit_;
  Part real_{{}, {}, 1};
  Part imaginary_{{}, {}, -1};
  double power_ = 0;
  double error_ = 0;
  double vacuum_time_ = 0;
  double start_ = 0;
};

}  // namespace mmc
