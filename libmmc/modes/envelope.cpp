#include "libmmc/modes/envelope.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "libmmc/numerics/batch_math.h"

namespace mmc {
namespace {

constexpr int kMaxOrder = 30;
// One term of the series may be small by accident, so the one before must be nearly small enough.
constexpr double kPreviousTermAllowance = 40;

}  // namespace

void to_wave(std::span<double> state, double x, double epsilon) {
  const std::size_t n = state.size() / 2;
  const double root = std::sqrt(x);
  for (std::size_t i = 0; i < n; ++i) {
    state[n + i] = (state[n + i] - (1 - epsilon) / 2 * state[i]) / root;
    state[i] *= root;
  }
}

void from_wave(std::span<double> state, double x, double epsilon) {
  const std::size_t n = state.size() / 2;
  const double root = std::sqrt(x);
  for (std::size_t i = 0; i < n; ++i) {
    state[i] /= root;
    state[n + i] = state[n + i] * root + (1 - epsilon) / 2 * state[i];
  }
}

void real_part(std::span<const double> envelope, double theta, std::span<double> wave) {
  const std::size_t n = wave.size() / 2;
  const double cosine = std::cos(theta);
  const double sine = std::sin(theta);
  for (std::size_t i = 0; i < n; ++i) {
    const double real = envelope[i];
    const double imaginary = envelope[n + i];
    wave[i] = real * cosine - imaginary * sine;
    wave[n + i] = (envelope[2 * n + i] - imaginary) * cosine - (envelope[3 * n + i] + real) * sine;
  }
}

EnvelopeSolver::EnvelopeSolver(std::size_t fields) : fields_(fields), system_(2 * fields) {}

void EnvelopeSolver::prepare(const Restriction& restricted, double x_scale, double anchor,
                             bool slave_heavy) {
  x_ = x_scale * *restricted.inverse_aH;
  anchor_ = anchor == 0 ? gauss().at_start : interpolation_row(anchor);
  inverse_x_ = filled(1) / x_;
  const NodeMatrix& from_start = gauss().integrate;
  for (std::size_t j = 0; j < kNodes; ++j) {
    integrate_[j] = restricted.length * (from_start[j] - dot(anchor_, from_start[j]));
  }
  equation_ = {restricted.coupling, restricted.shift, &inverse_x_,
               restricted.length,   &anchor_,         &integrate_};
  work_.resize(6 * fields_ + restricted.coupling.rank);
  slave_heavy_ = slave_heavy;
  if (slave_heavy) {
    factorize();
  }
}

double EnvelopeSolver::phase() const { return equation_.length * dot(gauss().weights, x_); }

void EnvelopeSolver::read(const Batch& row, std::span<double> envelope) const {
  for (std::size_t i = 0; i < 4 * fields_; ++i) {
    envelope[i] = dot(row, work_[i]);
  }
}

bool EnvelopeSolver::solve(std::span<const double> wave, double tolerance, bool across,
                           std::span<double> envelope) {
  const double size = largest_magnitude(wave);
  const bool solved = slave_heavy_ ? solve_directly(wave, tolerance * size)
                                   : iterate(wave, tolerance * size, across, envelope);
  if (slave_heavy_) {
    read(across ? gauss().at_end : anchor_, envelope);
  }
  error_ = size > 0 ? error_ / size : 0;
  return solved;
}

bool EnvelopeSolver::iterate(std::span<const double> wave, double allowed, bool across,
                             std::span<double> envelope) {
  const std::size_t n = fields_;
  for (std::size_t i = 0; i < n; ++i) {
    work_[i] = filled(wave[i]);
    work_[n + i] = filled(-wave[n + i]);
  }
  // Convergence is judged on b at the anchor, and on the envelope at the end if that is wanted.
  monitored_.assign(across ? 6 * n : 2 * n, 0.0);
  double last_change = std::numeric_limits<double>::infinity();
  double least_change = last_change;
  for (iterations_ = 1; iterations_ <= kMaxOrder; ++iterations_) {
    previous_ = monitored_;
    equation_.first_order = iterations_ == 1;
    refine_envelope(equation_, wave, work_, monitored_);
    if (across) {
      read(gauss().at_end, std::span(monitored_).last(4 * n));
    }
    add_scaled(previous_, -1, monitored_);
    const double change = largest_magnitude(previous_);
    if (change <= allowed && last_change <= kPreviousTermAllowance * allowed) {
      error_ = change;
      break;
    }
    if (iterations_ == kMaxOrder || (iterations_ > 3 && !(change < 2 * least_change))) {
      return false;
    }
    last_change = change;
    least_change = std::min(least_change, change);
  }
  if (across) {
    std::ranges::copy(std::span(monitored_).last(4 * n), envelope.begin());
    return true;
  }
  for (std::size_t i = 0; i < n; ++i) {
    envelope[i] = wave[i];
    envelope[n + i] = monitored_[i] - wave[n + i];
  }
  std::ranges::copy(monitored_, envelope.last(2 * n).begin());
  return true;
}

// The matrix of db / d theta + 2 i b + W a, for the real and imaginary parts of b.
void EnvelopeSolver::factorize() {
  const GaussRule& rule = gauss();
  const std::size_t n = fields_;
  equation_.coupling.expand(weights_, *equation_.shift);
  for (Batch& weight : weights_) {
    weight = weight / (x_ * x_);
  }
  system_.factorize([&](std::size_t row, std::size_t column, std::size_t node) {
    Batch response{};
    if (row / n == column / n) {
      response =
          equation_.length * x_[node] * weights_[row % n * n + column % n] * rule.integrate[node];
    } else if (row % n == column % n) {
      response[node] = row < n ? -2 : 2;
    }
    return row == column ? response + rule.differentiate[node] / (equation_.length * x_) : response;
  });
}

bool EnvelopeSolver::solve_directly(std::span<const double> wave, double allowed) {
  const GaussRule& rule = gauss();
  const std::size_t n = fields_;
  const std::span<Batch> a = std::span(work_).first(2 * n);
  const std::span<Batch> b = std::span(work_).subspan(2 * n, 2 * n);
  // Im a at the anchor depends on Re b there, weakly.
  Vector start(wave.begin(), wave.end());
  for (std::size_t i = n; i < 2 * n; ++i) {
    start[i] = -start[i];
  }
  double change = std::numeric_limits<double>::infinity();
  for (iterations_ = 1; iterations_ <= kMaxOrder && change > allowed / 10; ++iterations_) {
    for (std::size_t row = 0; row < 2 * n; ++row) {
      b[row] = Batch{};
      for (std::size_t j = 0; j < n; ++j) {
        b[row] = b[row] - start[row / n * n + j] * weights_[row % n * n + j];
      }
    }
    system_.solve(b);
    // The polynomial through the nodes of a leaves out the heavy fields' own oscillation.
    for (std::size_t row = 0; row < 2 * n; ++row) {
      a[row] = start[row] + equation_.length * (rule.integrate * (x_ * b[row]));
      b[row] = (rule.differentiate * a[row]) / (equation_.length * x_);
    }
    change = 0;
    for (std::size_t i = 0; i < n; ++i) {
      const double next = dot(anchor_, b[i]) - wave[n + i];
      change = std::max(change, std::abs(next - start[n + i]));
      start[n + i] = next;
    }
  }
  for (std::size_t row = 0; row < 2 * n; ++row) {
    const double left_out = std::abs(dot(anchor_, a[row]) - start[row]);
    change = std::max({change, left_out, tail(a[row])});
  }
  error_ = change;
  return change <= allowed;
}

}  // namespace mmc
