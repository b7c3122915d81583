// An initial state other than Bunch-Davies. When it is set, each field's u = a delta phi has
//   u = (alpha + beta) / sqrt(2 k),   du / d tau = -i k (alpha - beta) / sqrt(2 k),
// with aH u added to du / d tau in the minimum-uncertainty basis. In the kination basis, alpha
// and beta weigh the mode sqrt(pi tau / 4) H_0^(2)(k tau) and its conjugate, with tau = 1 / 2aH.
// See equations (16) and (17) of docs/method.md.
#pragma once

#include <complex>
#include <span>

#include "libmmc/model/setup.h"

namespace mmc {

// Owns scratch space, so each thread needs its own.
class BogoliubovState {
 public:
  explicit BogoliubovState(const InitialState& state);

  // Evaluates the formulas for a mode, given k in 1/Mpc, and H and k / aH when the state is set.
  void set(double k, double hubble, double x);

  // The amplitude of each oscillator in the output with this U and dU / d theta, as an envelope.
  void amplitude(std::span<const double> wave, std::span<double> envelope) const;

  // U and dU / d theta of Re or Im (u f*), for the output f with this envelope.
  void partner(std::span<const double> envelope, bool imaginary, std::span<double> wave) const;

  // The relative size of the oscillation that beta leaves in a spectrum.
  [[nodiscard]] double modulation() const { return modulation_; }

 private:
  Function alpha_;
  Function beta_;
  Function phase_;
  InitialState::Basis basis_;
  double modulation_ = 0;
  std::complex<double> value_;  // sqrt(2 k) u
  std::complex<double> slope_;  // its derivative by theta
};

}  // namespace mmc
