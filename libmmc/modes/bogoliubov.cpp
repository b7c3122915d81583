#include "libmmc/modes/bogoliubov.h"

#include <gsl/gsl_sf_bessel.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "libmmc/support/error.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

constexpr std::complex<double> kI(0, 1);

Function make(const FunctionFactory& factory) { return factory ? factory() : Function(); }

// sqrt(2 k) u and its derivative by k tau, for the basis's mode of positive frequency.
std::pair<std::complex<double>, std::complex<double>> basis_mode(InitialState::Basis basis,
                                                                 double x) {
  if (basis != InitialState::Basis::kKination) {
    return {1, -kI + (basis == InitialState::Basis::kMinimumUncertainty ? 1 / x : 0)};
  }
  const double s = x / 2;
  // GSL signals errors only outside these bounds. Above them the wave is plane to 1 / 8s.
  if (s > 1e12) {
    const std::complex<double> wave = std::polar(1.0, std::numbers::pi / 4 - s);
    return {wave, -kI * wave};
  }
  if (!(s > 1e-300)) {
    throw Error(Reason::kTolerance, "k / aH at the start is beyond the range of double precision");
  }
  const double root = std::sqrt(std::numbers::pi * s / 2);
  const std::complex<double> value = root * std::complex(gsl_sf_bessel_J0(s), -gsl_sf_bessel_Y0(s));
  return {value, value / x - root * std::complex(gsl_sf_bessel_J1(s), -gsl_sf_bessel_Y1(s))};
}

}  // namespace

BogoliubovState::BogoliubovState(const InitialState& state)
    : alpha_(make(state.alpha)),
      beta_(make(state.beta)),
      phase_(make(state.phase)),
      basis_(state.basis) {}

void BogoliubovState::set(double k, double hubble, double x) {
  const std::array variables{k, hubble, x};
  const double size = beta_ ? beta_(variables) : 0;
  const double phase = phase_ ? phase_(variables) : 0;
  const double alpha = alpha_ ? alpha_(variables) : std::hypot(1, size);
  // The commutator fixes alpha^2 - beta^2; the margin is for numbers typed to seven digits.
  if (!(std::abs(alpha * alpha - size * size - 1) <= 1e-6 * alpha * alpha) ||
      !std::isfinite(phase + alpha)) {
    throw Error(Reason::kBadInput,
                "initial_state needs finite values with alpha^2 - beta^2 = 1, but at k = " +
                    to_text(k) + " has alpha = " + to_text(alpha) + ", beta = " + to_text(size) +
                    " and phase = " + to_text(phase) + "; leave alpha out to have it derived");
  }
  const std::complex<double> beta = size * std::polar(1.0, phase);
  const auto [value, slope] = basis_mode(basis_, x);
  value_ = alpha * value + beta * std::conj(value);
  slope_ = alpha * slope + beta * std::conj(slope);
  modulation_ = 2 * std::abs(alpha * size) / (alpha * alpha + size * size);
}

void BogoliubovState::amplitude(std::span<const double> wave, std::span<double> envelope) const {
  const std::size_t n = wave.size() / 2;
  std::ranges::fill(envelope, 0.0);
  for (std::size_t i = 0; i < n; ++i) {
    // Written so that alpha = 1 gives the plane wave's envelope, U - i dU / d theta.
    const std::complex<double> amplitude = kI * (wave[i] * slope_ - wave[n + i] * value_);
    envelope[i] = amplitude.real();
    envelope[n + i] = amplitude.imag();
  }
}

void BogoliubovState::partner(std::span<const double> envelope, bool imaginary,
                              std::span<double> wave) const {
  const std::size_t n = wave.size() / 2;
  for (std::size_t i = 0; i < n; ++i) {
    const std::complex<double> weight =
        (imaginary ? 1.0 : kI) * std::complex(envelope[i], -envelope[n + i]);
    wave[i] = (weight * value_).real();
    wave[n + i] = (weight * slope_).real();
  }
}

}  // namespace mmc
