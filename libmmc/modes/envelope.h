// Inside the horizon a solution is sqrt(x) z = Re(a e^(i theta)), with d theta = x dN and an
// envelope a that varies slowly. Finding a takes a step over any number of oscillations, and splits
// z into positive and negative frequencies, which is all that a vacuum is. See equations (11) to
// (13) of docs/method.md, whose A and B are a and b here.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "libmmc/modes/segment.h"
#include "libmmc/numerics/block_system.h"

namespace mmc {

// Turns z and z' into U = sqrt(x) z and dU / d theta, in place, and back.
void to_wave(std::span<double> state, double x, double epsilon);
void from_wave(std::span<double> state, double x, double epsilon);

// An envelope at one time is 4 n numbers: Re a, Im a, Re b and Im b, with b = da / d theta. This
// writes U and dU / d theta for a e^(i theta).
void real_part(std::span<const double> envelope, double theta, std::span<double> wave);

// Owns scratch space, so each thread needs its own.
class EnvelopeSolver {
 public:
  explicit EnvelopeSolver(std::size_t fields);

  // Takes the step on which the next solutions lie, with x = x_scale * inverse_aH, and theta = 0 at
  // the fraction `anchor` of it. `slave_heavy` solves directly, for fields far heavier than k / a,
  // which then only follow the light ones; it needs the anchor at 0.
  void prepare(const Restriction& restricted, double x_scale, double anchor, bool slave_heavy);

  // Finds the envelope through `wave` at the anchor, and writes it there, or at the end of the
  // step if `across`. False if the adiabatic series does not reach the relative `tolerance`.
  bool solve(std::span<const double> wave, double tolerance, bool across,
             std::span<double> envelope);

  // theta at the end of the step, if the anchor is at its start.
  [[nodiscard]] double phase() const;
  // The latest envelope at the nodes, and its estimated relative error.
  [[nodiscard]] std::span<const Batch> nodes() const { return std::span(work_).first(4 * fields_); }
  [[nodiscard]] double error() const { return error_; }
  [[nodiscard]] int iterations() const { return iterations_; }

 private:
  bool iterate(std::span<const double> wave, double allowed, bool across,
               std::span<double> envelope);
  bool solve_directly(std::span<const double> wave, double allowed);
  void factorize();
  void read(const Batch& row, std::span<double> envelope) const;

  std::size_t fields_;
  Wave equation_;
  Batch x_{};
  Batch inverse_x_{};
  Batch anchor_{};
  NodeMatrix integrate_{};
  bool slave_heavy_ = false;
  int iterations_ = 0;
  double error_ = 0;
  std::vector<Batch> work_;
  std::vector<double> monitored_;
  std::vector<double> previous_;
  std::vector<Batch> weights_;  // (E + shift) / x^2, dense
  BlockSystem system_;
};

}  // namespace mmc
