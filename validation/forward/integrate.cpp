// The background and the mode matrix of the paper's appendix A, integrated forwards with GSL's
// Prince-Dormand 8(9) pair. A prime is d/dN, v = phi', P = DQ/dN and x = k/aH.
//
// The state is phi[n], v[n], and then
//   for the background, the integral of tr C, which makes the steps resolve the mass matrix too;
//   for a mode, the tensor's h[2] and h'[2], then Psi[2n], Q[n][2n] and P[n][2n]. Each row has the
//   real parts of the n oscillators and then their imaginary parts.

#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <memory>
#include <vector>

struct Problem {
  void (*geometry)(const double* state, const double* parameters, double* out);
  const double* parameters;
  size_t fields;
  size_t size;  // of the state
  double tolerance;
  double ln_k;          // with a = e^N
  double switch_x;      // the mass matrix is half switched on at this x
  double switch_width;  // in x
};

namespace {

constexpr double kRounding = std::numeric_limits<double>::epsilon();
constexpr double kFeatureGain = 100;  // how much more rounding C has than the force
constexpr size_t kMaxAttempts = 500'000;

// What the generated function writes. Matrices have their first index up, except the metric.
struct Geometry {
  Geometry(const double* out, size_t n)
      : value(out[0]),
        epsilon(out[1]),
        end(out[2]),
        gradient(out + 3),
        gradient_up(gradient + n),
        velocity_down(gradient_up + n),
        metric(velocity_down + 2 * n),  // past the CDM gradient
        transport(metric + n * n),
        hessian(transport + n * n),
        tidal(hessian + n * n) {}

  double value, epsilon, end;
  const double *gradient, *gradient_up, *velocity_down, *metric, *transport, *hessian, *tidal;
};

class Equations {
 public:
  explicit Equations(const Problem& problem)
      : problem_(problem), n_(problem.fields), out_(3 + 4 * n_ * (n_ + 1)), mass_(n_ * n_) {}

  static int call(double efolds, const double* y, double* dy, void* self) {
    static_cast<Equations*>(self)->derivatives(efolds, y, dy);
    return GSL_SUCCESS;
  }

  Geometry geometry(const double* y) {
    problem_.geometry(y, problem_.parameters, out_.data());
    return {out_.data(), n_};
  }

  // The largest row sum of C at the latest evaluation.
  [[nodiscard]] double mass_norm() const {
    double largest = 0;
    for (size_t i = 0; i < n_; ++i) {
      double sum = 0;
      for (size_t j = 0; j < n_; ++j) sum += std::abs(mass_[i * n_ + j]) * length(i) / length(j);
      largest = std::max(largest, sum);
    }
    return largest;
  }

  // A step's error over what is allowed. Each field is held to its own size, however far it has
  // decayed, but not below the rounding of the force on it.
  [[nodiscard]] double error_ratio(const double* y, const double* error, double step) const {
    const double tolerance = problem_.tolerance;
    double worst = 0;
    const auto hold = [&worst](double size, double allowed) {
      const double ratio = std::abs(size) / (allowed + std::numeric_limits<double>::min());
      worst = std::isfinite(ratio) ? std::max(worst, ratio) : HUGE_VAL;
    };
    const double speed = std::sqrt(2 * Geometry(out_.data(), n_).epsilon);
    double trace_noise = 0;
    for (size_t i = 0; i < n_; ++i) {
      const double noise = step * force_noise(y, i);
      const double velocity = std::abs(y[n_ + i]);
      hold(error[i], tolerance * (std::abs(y[i]) + velocity));
      hold(error[n_ + i],
           tolerance * (velocity + std::min(std::abs(y[i]), speed / length(i))) + noise);
      trace_noise += std::abs(mass_[i * n_ + i]);
    }
    if (!has_mode()) {
      hold(error[2 * n_], 100 * tolerance * (1 + trace_noise));
      return worst;
    }
    const auto hold_pair = [&](size_t q, size_t p, size_t count, double noise) {
      const auto size = [&](const double* of) {
        return largest(of + q, count) + largest(of + p, count) / (1 + x_);
      };
      hold(size(error), tolerance * size(y) + noise);
    };
    hold_pair(2 * n_, 2 * n_ + 2, 2, 0);
    double source = 0;
    for (size_t i = 0; i < n_; ++i) {
      source += step * kFeatureGain * length(i) * largest(y + q_row(i), 2 * n_);
    }
    for (size_t i = 0; i < n_; ++i) {
      hold_pair(q_row(i), q_row(n_ + i), 2 * n_, source * force_noise(y, i));
    }
    return worst;
  }

 private:
  static double largest(const double* values, size_t count) {
    double result = 0;
    for (size_t i = 0; i < count; ++i) result = std::max(result, std::abs(values[i]));
    return result;
  }

  // Of a unit step along a field's axis.
  [[nodiscard]] double length(size_t i) const {
    return std::sqrt(Geometry(out_.data(), n_).metric[i * n_ + i]);
  }

  [[nodiscard]] double force_noise(const double* y, size_t i) const {
    double sum = 0;
    for (size_t j = 0; j < n_; ++j) sum += std::abs(mass_[i * n_ + j] * y[j]);
    return kRounding * sum;
  }

  [[nodiscard]] bool has_mode() const { return problem_.size > 2 * n_ + 1; }
  [[nodiscard]] size_t q_row(size_t i) const { return 4 * n_ + 4 + 2 * n_ * i; }

  void derivatives(double efolds, const double* y, double* dy) {
    const Geometry g = geometry(y);
    const double* v = y + n_;
    const double friction = 3 - g.epsilon;
    const double per_h2 = friction / g.value;
    double trace = 0;
    for (size_t i = 0; i < n_; ++i) {
      dy[i] = v[i];
      dy[n_ + i] = -friction * v[i] - g.gradient_up[i] * per_h2;
      for (size_t j = 0; j < n_; ++j) {
        const size_t at = i * n_ + j;
        const double mixed = v[i] * g.gradient[j] + g.gradient_up[i] * g.velocity_down[j];
        dy[n_ + i] -= g.transport[at] * v[j];
        mass_[at] =
            (g.hessian[at] + mixed) * per_h2 - g.tidal[at] + friction * v[i] * g.velocity_down[j];
      }
      trace += mass_[i * n_ + i];
    }
    dy[2 * n_] = trace;
    if (has_mode()) {
      x_ = std::exp(problem_.ln_k - efolds) * std::sqrt(per_h2);
      mode_derivatives(g, y, dy);
    }
  }

  // With C = 2 - epsilon, a Q is an exact plane wave. Turning that into the true C over many
  // oscillations gives the adiabatic vacuum to all orders, with no WKB series.
  void mode_derivatives(const Geometry& g, const double* y, double* dy) const {
    const double distance = (x_ - problem_.switch_x) / problem_.switch_width;
    const double on = distance < -6 ? 1 : std::erfc(distance) / 2;
    const double diagonal = x_ * x_ + (1 - on) * (2 - g.epsilon);
    const double friction = 3 - g.epsilon;
    const size_t width = 2 * n_;
    const size_t psi = width + 4;
    for (size_t c = width; c < width + 2; ++c) {
      dy[c] = y[c + 2];
      dy[c + 2] = -friction * y[c + 2] - diagonal * y[c];
    }
    for (size_t c = 0; c < width; ++c) dy[psi + c] = -(1 + g.epsilon) * y[psi + c];
    for (size_t i = 0; i < n_; ++i) {
      const size_t q = q_row(i);
      const size_t p = q_row(n_ + i);
      for (size_t c = 0; c < width; ++c) {
        dy[psi + c] += g.velocity_down[i] * y[q + c] / 2;
        dy[q + c] = y[p + c];
        dy[p + c] = -friction * y[p + c] - diagonal * y[q + c];
      }
      for (size_t j = 0; j < n_; ++j) {
        const double turn = g.transport[i * n_ + j];
        const double mass = on * mass_[i * n_ + j];
        for (size_t c = 0; c < width; ++c) {
          dy[q + c] -= turn * y[q_row(j) + c];
          dy[p + c] -= turn * y[q_row(n_ + j) + c] + mass * y[q_row(j) + c];
        }
      }
    }
  }

  Problem problem_;
  size_t n_;
  double x_ = 0;
  std::vector<double> out_, mass_;
};

class Stepper {
 public:
  explicit Stepper(const Problem& problem)
      : equations(problem),
        method_(gsl_odeiv2_step_alloc(gsl_odeiv2_step_rk8pd, problem.size), gsl_odeiv2_step_free),
        trial_(problem.size),
        error_(problem.size) {}

  // Takes one step, not past `limit`. Gives false if the attempts have run out.
  bool step(double& efolds, double limit, double* y) {
    const gsl_odeiv2_system system{Equations::call, nullptr, trial_.size(), &equations};
    while (++attempts_ < kMaxAttempts && step_ > 1e-12) {
      const double next = std::min(efolds + step_, limit);
      const double size = next - efolds;
      std::copy_n(y, trial_.size(), trial_.begin());
      gsl_odeiv2_step_apply(method_.get(), efolds, size, trial_.data(), error_.data(), nullptr,
                            nullptr, &system);
      const double ratio = equations.error_ratio(trial_.data(), error_.data(), size);
      const double proposed = size * std::clamp(0.85 * std::pow(ratio, -1.0 / 8), 0.2, 3.0);
      step_ = next == limit && ratio <= 1 ? std::max(step_, proposed) : proposed;
      if (ratio <= 1) {
        std::copy(trial_.begin(), trial_.end(), y);
        efolds = next;
        return true;
      }
    }
    return false;
  }

  Equations equations;

 private:
  std::unique_ptr<gsl_odeiv2_step, void (*)(gsl_odeiv2_step*)> method_;
  std::vector<double> trial_, error_;
  double step_ = 1e-2;
  size_t attempts_ = 0;
};

}  // namespace

// Integrates through times[count], landing on each. Gives 0 if it could not.
extern "C" int advance(const Problem* problem, double* y, const double* times, size_t count) {
  Stepper stepper(*problem);
  double efolds = times[0];
  for (size_t i = 1; i < count; ++i) {
    while (efolds < times[i]) {
      if (!stepper.step(efolds, times[i], y)) return 0;
    }
  }
  return 1;
}

// Integrates the background from N = 0 until the end condition turns true, writing a row of N, H^2,
// |C| and the state after each step. Gives the number of rows, or 0 if the end was not reached.
extern "C" size_t trace(const Problem* problem, double* y, double max_step, double* rows,
                        size_t max_rows) {
  Stepper stepper(*problem);
  double efolds = 0;
  bool had_ended = true;
  for (size_t count = 1; count <= max_rows; ++count, rows += 3 + problem->size) {
    const Geometry g = stepper.equations.geometry(y);
    rows[0] = efolds;
    rows[1] = g.value / (3 - g.epsilon);
    rows[2] = stepper.equations.mass_norm();
    std::copy_n(y, problem->size, rows + 3);
    if (g.end > 0 && !had_ended) return count;
    had_ended = g.end > 0;
    if (!stepper.step(efolds, efolds + max_step, y)) return 0;
  }
  return 0;
}
