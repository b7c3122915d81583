// The background in a circular valley on GSL's BDF method, with an exact Jacobian.
// V is (s^2 + stiffness r^2) / 2, with s = radius atan(b / a) along the valley and r across it.
// The state is phi[2] and v[2], where v = phi' and v' = -(3 - epsilon) (v + grad V / V).

#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

namespace {

using Pair = std::array<double, 2>;

struct Valley {
  double radius, stiffness;
};

struct Point {
  Point(const Valley& valley, const double* y)
      : distance(std::sqrt(y[0] * y[0] + y[1] * y[1])),
        outward{y[0] / distance, y[1] / distance},
        forward{-outward[1], outward[0]},
        friction(3 - (y[2] * y[2] + y[3] * y[3]) / 2) {
    const double s = valley.radius * std::atan(y[1] / y[0]);
    const double r = distance - valley.radius;
    value = (s * s + valley.stiffness * r * r) / 2;
    outward_slope = valley.stiffness * r / value;
    forward_slope = s * valley.radius / (distance * value);
  }

  // Of ln V.
  [[nodiscard]] double gradient(size_t i) const {
    return outward_slope * outward[i] + forward_slope * forward[i];
  }

  [[nodiscard]] double hessian(const Valley& valley, size_t i, size_t j) const {
    const double along = std::pow(valley.radius / distance, 2) / value + outward_slope / distance;
    const double mixed = outward[i] * forward[j] + forward[i] * outward[j];
    return valley.stiffness / value * outward[i] * outward[j] + along * forward[i] * forward[j] -
           forward_slope / distance * mixed - gradient(i) * gradient(j);
  }

  double distance;
  Pair outward, forward;
  double friction;
  double value, outward_slope, forward_slope;
};

int slope(double /*efolds*/, const double* y, double* dy, void* valley) {
  const Point point(*static_cast<Valley*>(valley), y);
  for (size_t i = 0; i < 2; ++i) {
    dy[i] = y[2 + i];
    dy[2 + i] = -point.friction * (y[2 + i] + point.gradient(i));
  }
  return GSL_SUCCESS;
}

int jacobian(double /*efolds*/, const double* y, double* by_state, double* by_time, void* data) {
  const Valley& valley = *static_cast<Valley*>(data);
  const Point point(valley, y);
  std::fill_n(by_state, 16, 0.0);
  std::fill_n(by_time, 4, 0.0);
  for (size_t i = 0; i < 2; ++i) {
    by_state[4 * i + 2 + i] = 1;
    double* row = by_state + 4 * (2 + i);
    for (size_t j = 0; j < 2; ++j) {
      row[j] = -point.friction * point.hessian(valley, i, j);
      row[2 + j] = y[2 + j] * (y[2 + i] + point.gradient(i));
    }
    row[2 + i] -= point.friction;
  }
  return GSL_SUCCESS;
}

}  // namespace

// Starts in slow roll at s = start, and gives the N at which epsilon = 1, by one Newton step from
// `guess`. Gives infinity if GSL gives up or needs over a million steps.
extern "C" double efolds(double radius, double stiffness, double start, double guess,
                         double tolerance) {
  Valley valley{radius, stiffness};
  const Pair along{-std::sin(start / radius), std::cos(start / radius)};
  std::array y{radius * along[1], -radius * along[0], -2 / start * along[0], -2 / start * along[1]};
  const gsl_odeiv2_system system{slope, jacobian, y.size(), &valley};
  gsl_error_handler_t* handler = gsl_set_error_handler_off();
  gsl_odeiv2_driver* driver =
      gsl_odeiv2_driver_alloc_y_new(&system, gsl_odeiv2_step_msbdf, 1e-4, tolerance, 0);
  gsl_odeiv2_driver_set_nmax(driver, 1'000'000);
  double now = 0;
  const int status = gsl_odeiv2_driver_apply(driver, &now, guess, y.data());
  gsl_odeiv2_driver_free(driver);
  gsl_set_error_handler(handler);
  if (status != GSL_SUCCESS) return HUGE_VAL;
  std::array<double, 4> dy{};
  slope(now, y.data(), dy.data(), &valley);
  return guess - (2 - Point(valley, y.data()).friction) / (y[2] * dy[2] + y[3] * dy[3]);
}
