#include "libmmc/numerics/roots.h"

#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <cstdint>

namespace mmc {

double find_root(const Curve& curve, double low, double high) {
  const double at_low = curve(low);
  const double at_high = curve(high);
  if (!(low < high) || (at_low < 0) == (at_high < 0)) {
    return std::abs(at_low) < std::abs(at_high) ? low : high;
  }
  std::uintmax_t evaluations = 200;
  const boost::math::tools::eps_tolerance<double> bits(50);
  const auto [below, above] =
      boost::math::tools::toms748_solve(curve, low, high, at_low, at_high, bits, evaluations);
  return (below + above) / 2;
}

double find_peak(const Curve& curve, double low, double high) {
  std::uintmax_t evaluations = 100;
  const auto depth = [&](double t) { return -curve(low + t * (high - low)); };
  return low + boost::math::tools::brent_find_minima(depth, 0.0, 1.0, 20, evaluations).first *
                   (high - low);
}

}  // namespace mmc
