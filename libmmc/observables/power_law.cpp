#include "libmmc/observables/power_law.h"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "libmmc/observables/catalogue.h"
#include "libmmc/observables/solution.h"

namespace mmc {
namespace {

// Simpson's rule on this many intervals integrates the fit's quartics to 1e-5.
constexpr std::size_t kFewestFitIntervals = 64;

struct LogPolynomial {
  Eigen::Vector3d derivatives;  // of ln P by ln k at the pivot: the 0th, 1st and 2nd
  double misfit = 0;
};

// Twice as dense as a spline needs, so that no departure that matters peaks between two points.
std::vector<double> fit_wavenumbers(Solution& solution, Spectrum spectrum, double k_min,
                                    double k_max) {
  const double tolerance = 10 * solution.setup().precision.tolerance;
  const std::size_t intervals =
      std::max(kFewestFitIntervals, 2 * solution.table_points(spectrum, k_min, k_max, tolerance));
  std::vector<double> k(intervals + 1);
  for (std::size_t i = 0; i <= intervals; ++i) {
    k[i] = k_min * std::pow(k_max / k_min, static_cast<double>(i) / static_cast<double>(intervals));
  }
  return k;
}

double simpson_weight(Eigen::Index i, Eigen::Index points) {
  if (i == 0 || i == points - 1) {
    return 1;
  }
  return i % 2 == 1 ? 4 : 2;
}

// Least squares is projection onto the range's Legendre polynomials, which are orthogonal under
// Simpson's rule too, since it is exact for cubics.
LogPolynomial fit_logarithm(Solution& solution, const char* name, bool running, double k_min,
                            double k_max, double k_pivot) {
  const Result& spectrum = find_spectrum(solution.setup(), name);
  const std::vector<double> k =
      fit_wavenumbers(solution, spectrum.spectrum.value_or(Spectrum{}), k_min, k_max);
  const std::vector<double> power = interpolate(spectrum, solution, k);
  const auto points = static_cast<Eigen::Index>(k.size());
  const Eigen::ArrayXd ln_power = Eigen::Map<const Eigen::ArrayXd>(power.data(), points).log();
  const Eigen::ArrayXd t = Eigen::ArrayXd::LinSpaced(points, -1, 1);
  const auto legendre = [](double at) { return Eigen::Vector3d(1, at, 1.5 * at * at - 0.5); };

  Eigen::Vector3d norms = Eigen::Vector3d::Zero();
  Eigen::Vector3d projection = Eigen::Vector3d::Zero();
  for (Eigen::Index i = 0; i < points; ++i) {
    const Eigen::Vector3d weighted = simpson_weight(i, points) * legendre(t[i]);
    norms += weighted.cwiseProduct(legendre(t[i]));
    projection += weighted * ln_power[i];
  }
  Eigen::Vector3d c = projection.cwiseQuotient(norms);
  if (!running) {
    c[2] = 0;
  }

  LogPolynomial fit;
  for (Eigen::Index i = 0; i < points; ++i) {
    fit.misfit = std::max(fit.misfit, std::abs(std::expm1(ln_power[i] - c.dot(legendre(t[i])))));
  }
  const double half_width = std::log(k_max / k_min) / 2;
  const double pivot = std::log(k_pivot / k_min) / half_width - 1;
  fit.derivatives << c.dot(legendre(pivot)), (c[1] + 3 * c[2] * pivot) / half_width,
      3 * c[2] / (half_width * half_width);
  return fit;
}

}  // namespace

Frame fit_power_laws(Solution& solution, double k_min, double k_max, double k_pivot) {
  if (!(k_min > 0 && k_min < k_max && k_pivot > 0 && std::isfinite(k_max + k_pivot))) {
    throw Error(Reason::kBadInput,
                "a power-law fit needs finite 0 < k_min < k_max and k_pivot > 0, in 1/Mpc");
  }
  const LogPolynomial scalar = fit_logarithm(solution, "P_R", true, k_min, k_max, k_pivot);
  const LogPolynomial tensor = fit_logarithm(solution, "P_h", false, k_min, k_max, k_pivot);
  const Eigen::Vector3d& s = scalar.derivatives;
  const Eigen::Vector3d& t = tensor.derivatives;
  return {.names = {"A_s", "n_s", "alpha_s", "r", "n_t", "scalar_misfit", "tensor_misfit"},
          .rows = {{std::exp(s[0]), 1 + s[1], s[2], std::exp(t[0] - s[0]), t[1], scalar.misfit,
                    tensor.misfit}}};
}

}  // namespace mmc
