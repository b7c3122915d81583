#include "libmmc/bispectrum/taper.h"

#include <algorithm>
#include <cmath>

#include "libmmc/numerics/batch_math.h"

namespace mmc {
namespace {

// The integrand stops oscillating at a depth of about 1.
constexpr double kLeastDepth = 3;
// A feature of duration h adds about x^2 exp(-pi x h) to f_NL, which is x^2 more than it adds to
// P_R. So it is followed up to wavenumbers this many times higher.
constexpr double kFeatureMargin = 3;

double ln_aH_at_end(const CoefficientTable& table) {
  return table.end().efolds + std::log(table.end().hubble);
}

}  // namespace

double Taper::apply(const Batch& depth, const Batch& terms, std::complex<double>& leak) const {
  double total = 0;
  for (std::size_t j = 0; j < kNodes; ++j) {
    if (depth[j] < last_depth()) {
      total += terms[j];
    } else if (depth[j] < first_depth()) {
      const double z = (depth[j] - centre) / width;
      total += terms[j] * std::erfc(z) / 2;
      leak += terms[j] * std::exp(-z * z) / 2 * std::complex(1.0, z);
    }
  }
  return total;
}

Batch conformal_distance(const CoefficientTable& table, const Segment& segment,
                         const Batch& efolds) {
  return -1 * segment.phase(ln_aH_at_end(table), efolds);
}

Taper place_taper(CoefficientTable& table, const Excitations& excitations, double sum,
                  double accuracy, double stretch, Budget& budget) {
  const auto depth_at = [&](double efolds) {
    const double time = std::min(efolds, table.end().efolds);
    return sum * conformal_distance(table, table.segment(time, true, budget), filled(time))[0];
  };
  // The integrand oscillates as a pair of modes with k = K / 2 does.
  const double ln_sum = std::log(sum) + ln_aH_at_end(table);
  const auto quiet_depth = [&](double margin) {
    return depth_at(excitations.quiet_before(ln_sum - std::log(2 * margin)));
  };
  // The taper's spectrum is exp(-(frequency width / 2)^2), and its wings are exp(-z^2).
  const double z = std::sqrt(-std::log(accuracy));
  Taper taper{
      .width = 2 * z * stretch, .reach = 2 * z * z * stretch, .quiet_depth = quiet_depth(1)};
  taper.centre = std::max(std::max(taper.quiet_depth, kLeastDepth * stretch) + taper.reach,
                          quiet_depth(kFeatureMargin));

  // The depth exceeds K / aH, so this usually spares building the table back to the onset.
  if (ln_sum - excitations.ln_aH_onset() < std::log(2 * taper.first_depth())) {
    const double room = depth_at(excitations.onset());
    if (room < taper.first_depth()) {
      taper.missing_efolds = std::log(taper.first_depth() / room);
      const double shrink = std::min(1.0, room / (2 * taper.reach + kLeastDepth));
      taper.width *= std::sqrt(shrink);
      taper.reach *= shrink;
      taper.centre = room - taper.reach;
    }
  }
  return taper;
}

}  // namespace mmc
