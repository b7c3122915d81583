#include "libmmc/modes/bogoliubov.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "libmmc/support/error.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

constexpr std::complex<double> kI(0, 1);

Function make(const FunctionFactory& factory) { return factory ? factory() : Function(); }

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
  value_ = alpha + beta;
  slope_ = -kI * (alpha - beta);
  if (basis_ == InitialState::Basis::kMinimumUncertainty) {
    slope_ += value_ / x;
  }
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

double BogoliubovState::modulation() const {
  const double alpha = std::abs(value_ + kI * slope_);
  const double beta = std::abs(value_ - kI * slope_);
  return 2 * alpha * beta / (alpha * alpha + beta * beta);
}

}  // namespace mmc
