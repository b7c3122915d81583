// The transport equations of the three-point function, integrated forwards with GSL's
// Prince-Dormand 8(9) pair. With X = (Q, P), where P is the canonical momentum over a^3 H, and
// DX^a/dN = u^a_b X^b + u^a_bc X^b X^c / 2,
//
//   DB^abc/dN = u^a_d B^dbc + u^a_de (Re Sigma^db Re Sigma^ec - Im Sigma^db Im Sigma^ec / 3)
//               + cyclic,
//
// for the symmetrically ordered B.
//
// Every tensor is dense and built from its textbook definition. The state is phi[n], v[n], three
// mode matrices as in integrate.cpp, whose squares are the Sigmas, and B[2n][2n][2n].

#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <memory>
#include <vector>

struct TransportProblem {
  // Writes V and its first three derivatives, then G and its first three if `curved`.
  void (*derivatives)(const double* phi, const double* parameters, double* out);
  const double* parameters;
  size_t fields;
  size_t curved;
  double tolerance;
  double ln_k[3];       // with a = e^N
  double switch_x;      // the interactions are half switched on when (k1 + k2 + k3) / aH is this
  double switch_width;  // in the same
};

namespace {

using Complex = std::complex<double>;

constexpr size_t kMaxAttempts = 60'000;
constexpr double kComplexStep = 1e-40;

// Calls body(i, j, ...) for every value of kRank indices below n.
template <size_t kRank, typename Body, typename... Outer>
void each(size_t n, const Body& body, Outer... outer) {
  if constexpr (kRank == 0) {
    body(outer...);
  } else {
    for (size_t i = 0; i < n; ++i) each<kRank - 1>(n, body, outer..., i);
  }
}

template <typename Number>
struct Tensor {
  Tensor(size_t side, int rank) : n(side), data(static_cast<size_t>(std::pow(side, rank))) {}

  template <typename... Indices>
  Number& operator()(Indices... indices) {
    size_t at = 0;
    ((at = at * n + indices), ...);
    return data[at];
  }

  size_t n;
  std::vector<Number> data;
};

// A tensor of partial derivatives, moved by an imaginary step along one field. The imaginary part
// of anything made from it is then that thing's derivative.
Tensor<Complex> stepped(const double* values, size_t n, int rank, size_t along) {
  Tensor<Complex> tensor(n, rank);
  const double* slopes = values + tensor.data.size();
  for (size_t i = 0; i < tensor.data.size(); ++i) {
    tensor.data[i] = {values[i], kComplexStep * slopes[i * n + along]};
  }
  return tensor;
}

Tensor<Complex> inverse_of(Tensor<Complex> matrix) {
  const size_t n = matrix.n;
  Tensor<Complex> result(n, 2);
  each<1>(n, [&](size_t i) { result(i, i) = 1; });
  each<2>(n, [&](size_t k, size_t i) {
    const Complex factor = i == k ? 0 : matrix(i, k) / matrix(k, k);
    for (size_t j = 0; j < n; ++j) {
      matrix(i, j) -= factor * matrix(k, j);
      result(i, j) -= factor * result(k, j);
    }
  });
  each<2>(n, [&](size_t i, size_t j) { result(i, j) /= matrix(i, i); });
  return result;
}

// The potential and the geometry at one point. Indices are down, but for Gamma's first.
struct FieldSpace {
  FieldSpace(const double* out, size_t n, bool curved) : n(n), value(out[0]), gradient(out + 1) {
    std::copy_n(gradient + n, n * n, hessian.data.begin());
    std::copy_n(gradient + n + n * n, n * n * n, third.data.begin());
    each<1>(n, [&](size_t i) { metric(i, i) = inverse(i, i) = 1; });
    if (!curved) return;
    each<1>(n, [&](size_t m) { differentiate(gradient + n + n * n + n * n * n, m); });
    each<4>(n, [&](size_t i, size_t j, size_t m, size_t e) {
      third(i, j, m) -= gamma(e, m, i) * hessian(e, j) + gamma(e, m, j) * hessian(i, e);
    });
    each<6>(n, [&](size_t i, size_t j, size_t k, size_t l, size_t m, size_t e) {
      riemann_slope(i, j, k, l, m) -=
          gamma(e, m, i) * riemann(e, j, k, l) + gamma(e, m, j) * riemann(i, e, k, l) +
          gamma(e, m, k) * riemann(i, j, e, l) + gamma(e, m, l) * riemann(i, j, k, e);
    });
  }

  // Finds V_;IJ and R_IJKL, and their partial derivatives by field m.
  void differentiate(const double* metric_values, size_t m) {
    auto g = stepped(metric_values, n, 2, m);
    auto dg = stepped(metric_values + n * n, n, 3, m);
    auto ddg = stepped(metric_values + n * n + n * n * n, n, 4, m);
    auto dv = stepped(gradient, n, 1, m);
    auto ddv = stepped(gradient + n, n, 2, m);
    auto up = inverse_of(g);
    Tensor<Complex> lower(n, 3), upper(n, 3);
    each<3>(n, [&](size_t i, size_t j, size_t k) {
      lower(i, j, k) = (dg(i, j, k) + dg(i, k, j) - dg(j, k, i)) / 2.0;
      each<1>(n, [&](size_t e) { upper(e, j, k) += up(e, i) * lower(i, j, k); });
    });
    each<2>(n, [&](size_t i, size_t j) {
      each<1>(n, [&](size_t e) {
        ddv(i, j) -= upper(e, i, j) * dv(e);
        gamma(e, i, j) = upper(e, i, j).real();
      });
      metric(i, j) = g(i, j).real();
      inverse(i, j) = up(i, j).real();
      hessian(i, j) = ddv(i, j).real();
      third(i, j, m) = ddv(i, j).imag() / kComplexStep;
    });
    each<4>(n, [&](size_t i, size_t j, size_t k, size_t l) {
      Complex r = (ddg(i, l, j, k) + ddg(j, k, i, l) - ddg(i, k, j, l) - ddg(j, l, i, k)) / 2.0;
      each<1>(n, [&](size_t e) {
        r += lower(e, j, k) * upper(e, i, l) - lower(e, j, l) * upper(e, i, k);
      });
      riemann(i, j, k, l) = r.real();
      riemann_slope(i, j, k, l, m) = r.imag() / kComplexStep;
    });
  }

  size_t n;
  double value;
  const double* gradient;
  Tensor<double> metric{n, 2}, inverse{n, 2}, gamma{n, 3}, hessian{n, 2}, third{n, 3};
  Tensor<double> riemann{n, 4}, riemann_slope{n, 5};
};

// The equations at one time.
class Instant {
 public:
  Instant(const TransportProblem& problem, double efolds, const double* y, const double* out)
      : problem_(problem), n_(problem.fields), space_(out, n_, problem.curved != 0), v_(y + n_) {
    each<2>(n_, [&](size_t i, size_t j) { v_down_(i) += space_.metric(i, j) * v_[j]; });
    each<1>(n_, [&](size_t i) { friction_ -= v_down_(i) * v_[i] / 2; });
    per_h2_ = friction_ / space_.value;
    each<1>(n_, [&](size_t i) { w_(i) = -friction_ * v_down_(i) - space_.gradient[i] * per_h2_; });
    each<1>(3, [&](size_t leg) {
      x_[leg] = std::exp(problem.ln_k[leg] - efolds) * std::sqrt(per_h2_);
    });
    each<3>(n_,
            [&](size_t i, size_t j, size_t k) { turn_(i, j) += space_.gamma(i, j, k) * v_[k]; });
    if (problem.curved == 0) return;
    each<4>(n_, [&](size_t i, size_t j, size_t k, size_t l) {
      tidal_(i, l) += space_.riemann(i, j, k, l) * v_[j] * v_[k];
      riemann_v_(i, j, k) += space_.riemann(i, j, k, l) * v_[l];
      each<1>(n_, [&](size_t m) {
        slope_vv_(i, l, m) += space_.riemann_slope(i, j, k, l, m) * v_[j] * v_[k];
      });
    });
  }

  void write_rates(const double* y, double* dy) {
    const size_t m = 2 * n_;
    std::fill_n(dy, m + 3 * m * m + m * m * m, 0);
    each<2>(n_, [&](size_t i, size_t j) {
      dy[i] = v_[i];
      dy[n_ + i] += space_.inverse(i, j) * w_(j) - turn_(i, j) * v_[j];
    });
    std::array sigma{covariance(y + m), covariance(y + m + m * m), covariance(y + m + 2 * m * m)};
    Tensor<double> action = symmetric_action();
    for (size_t leg = 0; leg < 3; ++leg) {
      Tensor<double> u = linear(leg);
      const size_t mode = m + leg * m * m;
      each<3>(m, [&](size_t a, size_t d, size_t c) {
        dy[mode + a * m + c] += u(a, d) * y[mode + d * m + c];
      });
      add_three_point(leg, u, action, sigma, y + m + 3 * m * m, dy + m + 3 * m * m);
    }
  }

 private:
  Tensor<Complex> covariance(const double* modes) const {
    const size_t m = 2 * n_;
    Tensor<Complex> sigma(m, 2);
    each<2>(m, [&](size_t a, size_t b) {
      for (size_t j = 0; j < n_; ++j) {
        sigma(a, b) += Complex(modes[a * m + j], modes[a * m + n_ + j]) *
                       Complex(modes[b * m + j], -modes[b * m + n_ + j]);
      }
    });
    return sigma;
  }

  // u^a_b, with the connection, so that it gives ordinary derivatives.
  Tensor<double> linear(size_t leg) {
    Tensor<double> u(2 * n_, 2);
    each<2>(n_, [&](size_t i, size_t j) {
      u(i, j) = u(n_ + i, n_ + j) = -turn_(i, j);
      const double mixed = v_down_(i) * space_.gradient[j] + space_.gradient[i] * v_down_(j);
      const double mass = (space_.hessian(i, j) + mixed) * per_h2_ - tidal_(i, j) +
                          friction_ * v_down_(i) * v_down_(j);
      each<1>(n_, [&](size_t e) { u(n_ + e, j) -= space_.inverse(e, i) * mass; });
    });
    each<1>(n_, [&](size_t i) {
      u(i, n_ + i) = 1;
      u(n_ + i, i) -= x_[leg] * x_[leg];
      u(n_ + i, n_ + i) -= friction_;
    });
    return u;
  }

  // The cubic Lagrangian over a^3 H is this times X X X / 6, with leg i in place i.
  Tensor<double> symmetric_action() {
    Tensor<double> action(2 * n_, 3);
    std::array<size_t, 3> legs{0, 1, 2};
    do {
      const double x1 = x_[legs[0]], x2 = x_[legs[1]], x3 = x_[legs[2]];
      const double x12 = (x3 * x3 - x1 * x1 - x2 * x2) / 2, x23 = (x1 * x1 - x2 * x2 - x3 * x3) / 2;
      const double shear = (1 - std::pow(x23 / (x2 * x3), 2)) / 8, shift = x12 / (x1 * x1);
      each<3>(n_, [&](size_t i, size_t j, size_t k) {
        // 0 stands for Q, and 1 for P.
        const auto add = [&](size_t first, size_t second, size_t third, double term) {
          std::array<size_t, 3> at{};
          at[legs[0]] = first * n_ + i;
          at[legs[1]] = second * n_ + j;
          at[legs[2]] = third * n_ + k;
          action(at[0], at[1], at[2]) += term / 2;
        };
        const double vi = v_down_(i), vj = v_down_(j), vk = v_down_(k), g = space_.metric(j, k);
        add(0, 0, 0, (slope_vv_(i, j, k) - space_.third(i, j, k) * per_h2_) / 3);
        add(0, 0, 0, vi * (x23 * g - space_.hessian(j, k) * per_h2_ - tidal_(j, k)) / 2);
        add(0, 0, 0, vi * (vj * (w_(k) + friction_ * vk) / 4 + shear * w_(j) * w_(k)));
        add(0, 0, 1, vi * vk * (vj / 4 - 2 * shear * w_(j)) - w_(i) * shift * g);
        add(0, 1, 1, vi * (shear * vj * vk - g / 2));
        add(1, 0, 1, vi * shift * g);
        add(1, 0, 0, 4 * riemann_v_(i, j, k) / 3);
      });
    } while (std::next_permutation(legs.begin(), legs.end()));
    return action;
  }

  // B is in units of the sum of 4 pi^4 / (k_j k_k)^3, and the modes are dimensionless.
  void add_three_point(size_t leg, Tensor<double>& u, Tensor<double>& action,
                       std::array<Tensor<Complex>, 3>& sigma, const double* b, double* db) {
    const size_t m = 2 * n_, second = (leg + 1) % 3, third = (leg + 2) % 3;
    const std::array<size_t, 3> stride{m * m, m, 1};
    const auto at = [&](size_t i, size_t j, size_t k) {
      return i * stride[leg] + j * stride[second] + k * stride[third];
    };
    const double on =
        std::erfc((x_[0] + x_[1] + x_[2] - problem_.switch_x) / problem_.switch_width) / 2;
    const double weight =
        on / (1 + std::pow(x_[second] / x_[leg], 3) + std::pow(x_[third] / x_[leg], 3));
    // Hamilton's equations, with H3 = -L3.
    Tensor<double> u3(m, 3);
    each<2>(n_, [&](size_t i, size_t j) {
      const double raise = weight * space_.inverse(i, j);
      if (raise == 0) return;
      each<2>(m, [&](size_t d, size_t e) {
        u3(i, d, e) -= raise * action.data[at(n_ + j, d, e)];
        u3(n_ + i, d, e) += raise * action.data[at(j, d, e)];
      });
    });
    Tensor<Complex> half(m, 3);
    each<4>(m, [&](size_t a, size_t d, size_t e, size_t c) {
      half(a, d, c) += u3(a, d, e) * sigma[third](e, c);
    });
    each<4>(m, [&](size_t a, size_t d, size_t i, size_t c) {
      const Complex left = sigma[second](d, i), right = half(a, d, c);
      db[at(a, i, c)] +=
          u(a, d) * b[at(d, i, c)] + left.real() * right.real() - left.imag() * right.imag() / 3;
    });
  }

  const TransportProblem& problem_;
  size_t n_;
  FieldSpace space_;
  const double* v_;
  double friction_ = 3;  // 3 - epsilon
  double per_h2_ = 0;
  std::array<double, 3> x_{};
  Tensor<double> v_down_{n_, 1}, w_{n_, 1}, turn_{n_, 2}, tidal_{n_, 2};
  Tensor<double> riemann_v_{n_, 3}, slope_vv_{n_, 3};
};

int rates(double efolds, const double* y, double* dy, void* context) {
  const auto& problem = *static_cast<const TransportProblem*>(context);
  const size_t n = problem.fields;
  std::vector<double> out((1 + n + n * n + n * n * n) * (1 + n * n));
  problem.derivatives(y, problem.parameters, out.data());
  Instant(problem, efolds, y, out.data()).write_rates(y, dy);
  return GSL_SUCCESS;
}

// A step's error over what is allowed. Each part of the state is held to its own size.
double error_ratio(const TransportProblem& problem, const double* y, const double* error) {
  const size_t n = problem.fields, square = 4 * n * n;
  double worst = 0, speed = 0, mode_size = 0;
  size_t first = 0;
  for (const size_t count : {n, n, square, square, square, 2 * n * square}) {
    double size = 0, largest = 0;
    for (size_t i = first; i < first + count; ++i) {
      size = std::max(size, std::abs(y[i]));
      largest = std::max(largest, std::abs(error[i]));
      if (!std::isfinite(error[i])) return HUGE_VAL;
    }
    // B starts from nothing, and is small once it is under Sigma^2 times the fields' speed.
    speed = first == n ? size : speed;
    size += count > square ? speed * std::pow(mode_size, 4) : 0;
    mode_size = count == square ? (first == 2 * n ? size : std::min(mode_size, size)) : mode_size;
    worst = std::max(worst, largest / (problem.tolerance * size));
    first += count;
  }
  return worst;
}

}  // namespace

// Integrates through times[count], landing on each. Gives 0 if it could not.
extern "C" int transport(TransportProblem* problem, double* y, size_t size, const double* times,
                         size_t count) {
  const std::unique_ptr<gsl_odeiv2_step, void (*)(gsl_odeiv2_step*)> method(
      gsl_odeiv2_step_alloc(gsl_odeiv2_step_rk8pd, size), gsl_odeiv2_step_free);
  const gsl_odeiv2_system system{rates, nullptr, size, problem};
  std::vector<double> trial(size), error(size);
  double efolds = times[0], step = 1e-3;
  for (size_t i = 1, attempts = 0; i < count; i += efolds == times[i] ? 1 : 0) {
    if (++attempts > kMaxAttempts) return 0;
    const double next = std::min(efolds + step, times[i]);
    std::copy_n(y, size, trial.begin());
    gsl_odeiv2_step_apply(method.get(), efolds, next - efolds, trial.data(), error.data(), nullptr,
                          nullptr, &system);
    const double ratio = error_ratio(*problem, trial.data(), error.data());
    const double proposed =
        (next - efolds) * std::clamp(0.85 * std::pow(ratio, -1.0 / 8), 0.2, 3.0);
    step = next == times[i] && ratio <= 1 ? std::max(step, proposed) : proposed;
    if (ratio <= 1) {
      std::ranges::copy(trial, y);
      efolds = next;
    }
  }
  return 1;
}
