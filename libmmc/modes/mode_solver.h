// One mode: carries outputs backwards until its initial state is known, and finds their spectra.
#pragma once

#include <optional>
#include <vector>

#include "libmmc/modes/bogoliubov.h"
#include "libmmc/modes/excitations.h"
#include "libmmc/modes/superhorizon.h"
#include "libmmc/modes/transfer_matrices.h"

namespace mmc {

struct Wavenumber {
  double k = 0;                // 1/Mpc
  double ln_k = 0;             // in the trajectory's units: x = exp(ln_k) / (e^N H)
  double ln_hubble_scale = 0;  // ln of the factor on H by which `normalize` rescales V
};

// ln(H x^(3/2) / 2 pi): the factor from a solution of unit envelope to sqrt(k^3 / 2 pi^2) Q.
double ln_mode_unit(const Wavenumber& wavenumber, const BackgroundState& now);

// The work that carrying these solutions for one k may take.
double mode_allowance(const Setup& setup, const AdjointSolutions& solutions);

// A mode has no vacuum unless x is at least this when inflation begins.
inline constexpr double kLeastOnsetDepth = 20;

// When a mode's initial state is set: the model's choice, or else the earliest that a vacuum can
// be. Rejects a mode for which inflation is too short.
double earliest_time(CoefficientTable& table, const Excitations& excitations,
                     const Wavenumber& wavenumber, Budget& budget);

// How much of each oscillator of the initial state is in each output.
struct Amplitudes {
  std::size_t fields = 0;
  std::vector<double> envelopes;  // 4 n numbers for each output, as in envelope.h
  std::vector<double> ln_scale;
  double time = 0;  // when they were taken
  // Errors may have been amplified, by an instability or a cancellation, beyond what steps control.
  bool ill_conditioned = false;

  [[nodiscard]] std::span<const double> envelope(std::size_t output) const {
    return std::span(envelopes).subspan(4 * fields * output, 4 * fields);
  }
  // The Klein-Gordon product of two envelopes, equation (14) of docs/method.md: Re <f g*> without
  // the two scales.
  [[nodiscard]] double product(std::size_t f, std::size_t g) const;
  // k^3 / 2 pi^2 Re <f g*>: equation (15).
  [[nodiscard]] double power(std::size_t f, std::size_t g) const;
};

// Owns scratch space, so each thread needs its own.
class ModeSolver {
 public:
  // `transfers` may take the place of most steps.
  ModeSolver(CoefficientTable& table, const Excitations& excitations, ModeOptions options,
             Budget& budget, TransferMatrices* transfers = nullptr);

  // The outputs at the end of the table. The result lasts until the next call.
  const Amplitudes& solve(Superhorizon& shared, const Wavenumber& wavenumber);

  // Functionals that have been carried back to `time`, in units of 1 / m at the end of the table.
  const Amplitudes& solve(const AdjointSolutions& solutions, double time,
                          const Wavenumber& wavenumber);

  // The real solution Re or Im (y f*) for the output f of the latest amplitudes, at their time. Its
  // product with any output g is Re or Im <g f*>, in the scale of Amplitudes::product.
  void write_partner(std::size_t output, bool imaginary, std::span<double> state);

  double earliest(const Wavenumber& wavenumber) {
    return earliest_time(table_, excitations_, wavenumber, budget_);
  }

  [[nodiscard]] Propagator& propagator() { return propagator_; }
  // At the time of the latest amplitudes.
  [[nodiscard]] const AdjointSolutions& solutions() const { return solutions_; }

 private:
  const Amplitudes& finish(double time, const Wavenumber& wavenumber);
  void advance(double ln_k, double from, double to);
  void reach_vacuum(double time, const Wavenumber& wavenumber);
  void reach_chosen_state(double time, const Wavenumber& wavenumber, BogoliubovState& state);

  CoefficientTable& table_;
  const Excitations& excitations_;
  ModeOptions options_;
  Budget& budget_;
  Propagator propagator_;
  TransferMatrices* transfers_;
  AdjointSolutions solutions_;
  Amplitudes amplitudes_;
  Instant instant_;  // of the latest amplitudes
  std::optional<BogoliubovState> chosen_state_;
};

}  // namespace mmc
