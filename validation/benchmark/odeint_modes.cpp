// P_R of V = sum m2 phi^2 / 2 by libmmc's backward equation, as plain scalar code on Odeint's
// RKF78. A prime is d/dN, v = phi' and x = k/aH. With R = lQ.Q + lP.P,
//   lQ' = (x^2 + C) lP,  lP' = -lQ + (3 - epsilon) lP.

#include <algorithm>
#include <boost/numeric/odeint.hpp>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

// Cubics on a uniform grid from N = 0, as [interval][power, falling][1/H^2, epsilon, phi, v].
struct Background {
  const double* cubics;
  size_t intervals;
  double spacing;
  const double* m2;
  size_t fields;
};

// One mode, with a = e^N. It joins the k = 0 solution at `shared` and meets its vacuum at `stop`.
struct Mode {
  double ln_k, shared, stop;
};

namespace {

using Vector = std::vector<double>;

double dot(const double* a, const double* b, size_t n) {
  double sum = 0;
  for (size_t i = 0; i < n; ++i) sum += a[i] * b[i];
  return sum;
}

class Equation {
 public:
  explicit Equation(const Background& background)
      : background_(background), n_(background.fields), now_(2 + 2 * n_), force_(n_) {}

  Vector at_end() {
    move_to(background_.spacing * static_cast<double>(background_.intervals));
    Vector state(2 * n_);
    for (size_t i = 0; i < n_; ++i) state[i] = velocity()[i] / (2 * epsilon());
    return state;
  }

  void carry(Vector& state, double ln_k, double from, double to, double tolerance) {
    namespace odeint = boost::numeric::odeint;
    const auto slope = [this, ln_k](const Vector& l, Vector& dl, double efolds) {
      move_to(efolds);
      apply_mass(&l[n_], x_squared(ln_k, efolds), dl.data());
      for (size_t i = 0; i < n_; ++i) dl[n_ + i] = (3 - epsilon()) * l[n_ + i] - l[i];
    };
    const double size = std::sqrt(dot(state.data(), state.data(), 2 * n_));
    using Method = odeint::runge_kutta_fehlberg78<Vector>;
    odeint::integrate_adaptive(odeint::make_controlled<Method>(tolerance * size, tolerance), slope,
                               state, from, to, -0.3);
  }

  // In the adiabatic vacuum, wrong by O(x^-4). With w = C - 2 + epsilon, W = x + w/2x and
  // g = lQ - lP - (w' + 2 (1 - epsilon) w) lP / 4x^2,
  //   P_R = x^3 H^2 (g.W^-1 g + lP.W lP) / 4 pi^2.
  double power(const Vector& state, const Mode& mode) {
    constexpr double kShift = 1e-3;
    const double* lp = &state[n_];
    const Vector later = apply_w(lp, mode.stop + kShift);
    const Vector earlier = apply_w(lp, mode.stop - kShift);
    const Vector w_lp = apply_w(lp, mode.stop);
    const double x2 = x_squared(mode.ln_k, mode.stop);
    Vector g(n_);
    for (size_t i = 0; i < n_; ++i) {
      const double w1 = (later[i] - earlier[i]) / (2 * kShift) + 2 * (1 - epsilon()) * w_lp[i];
      g[i] = state[i] - lp[i] - w1 / (4 * x2);
    }
    const Vector w_g = apply_w(g.data(), mode.stop);
    const double sum = dot(g.data(), g.data(), n_) - dot(g.data(), w_g.data(), n_) / (2 * x2) +
                       x2 * dot(lp, lp, n_) + dot(lp, w_lp.data(), n_) / 2;
    return x2 * sum / (4 * std::numbers::pi * std::numbers::pi * per_h2());
  }

 private:
  [[nodiscard]] double per_h2() const { return now_[0]; }
  [[nodiscard]] double epsilon() const { return now_[1]; }
  [[nodiscard]] const double* velocity() const { return &now_[2 + n_]; }
  [[nodiscard]] double x_squared(double ln_k, double efolds) const {
    return std::exp(2 * (ln_k - efolds)) * per_h2();
  }

  void move_to(double efolds) {
    const size_t width = now_.size();
    const size_t interval =
        std::min(static_cast<size_t>(efolds / background_.spacing), background_.intervals - 1);
    const double t = efolds - static_cast<double>(interval) * background_.spacing;
    const double* c = background_.cubics + 4 * width * interval;
    for (size_t i = 0; i < width; ++i) {
      now_[i] = ((c[i] * t + c[width + i]) * t + c[2 * width + i]) * t + c[3 * width + i];
    }
    for (size_t i = 0; i < n_; ++i) force_[i] = background_.m2[i] * now_[2 + i] * per_h2();
  }

  // (C + shift) l, where C is diagonal plus rank two.
  void apply_mass(const double* l, double shift, double* out) const {
    const double along = dot(velocity(), l, n_);
    const double mixed = dot(force_.data(), l, n_) + (3 - epsilon()) * along;
    for (size_t i = 0; i < n_; ++i) {
      out[i] =
          (background_.m2[i] * per_h2() + shift) * l[i] + velocity()[i] * mixed + force_[i] * along;
    }
  }

  Vector apply_w(const double* l, double efolds) {
    move_to(efolds);
    Vector out(n_);
    apply_mass(l, epsilon() - 2, out.data());
    return out;
  }

  Background background_;
  size_t n_;
  Vector now_, force_;
};

}  // namespace

// The modes are in order of rising k.
extern "C" void curvature_spectrum(const Background* background, const Mode* modes, size_t count,
                                   double tolerance, double* out) {
  constexpr double kZeroLnK = -100;
  Equation equation(*background);
  Vector shared = equation.at_end();
  double reached = background->spacing * static_cast<double>(background->intervals);
  for (size_t i = count; i-- > 0;) {
    equation.carry(shared, kZeroLnK, reached, modes[i].shared, tolerance);
    reached = modes[i].shared;
    Vector state = shared;
    equation.carry(state, modes[i].ln_k, reached, modes[i].stop, tolerance);
    out[i] = equation.power(state, modes[i]);
  }
}
