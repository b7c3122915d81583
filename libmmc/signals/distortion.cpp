#include "libmmc/signals/distortion.h"

#include <algorithm>
#include <cmath>

#include "libmmc/support/text.h"

namespace mmc {
namespace {

// In 1/Mpc. Above the second, the window is below 1e-17, and not even P_R = 1 would count.
constexpr double kFirstDampedK = 1;
constexpr double kLastDampedK = 40 * 5400;

// Equation (6) of docs/small-scales.md, from Chluba, Erickcek and Ben-Dayan (arXiv:1203.2681).
double mu_window(double k) {
  return 2.2 * (std::exp(-k / 5400) - std::exp(-(k / 31.6) * (k / 31.6)));
}

// Gauss's rule on each piece, cut into parts under an e-fold wide for the window's sake.
double windowed_power(const Pieces& pieces, double low, double high) {
  double sum = 0;
  for (const SpectrumTable::Piece& piece : pieces) {
    const double start = std::max(low, piece.low);
    const double span = std::min(high, piece.high) - start;
    const int parts = static_cast<int>(std::ceil(span));
    for (int part = 0; part < parts; ++part) {
      for (std::size_t j = 0; j < kNodes; ++j) {
        const double ln_k = start + (part + gauss().nodes[j]) * span / parts;
        sum +=
            gauss().weights[j] * span / parts * power_at(piece, ln_k) * mu_window(std::exp(ln_k));
      }
    }
  }
  return sum;
}

Error needs_earlier_reheating(const CurvaturePieces& power) {
  return {Reason::kUndefined,
          "mu needs modes that enter the horizon before the radiation era, above k = " +
              to_text(std::exp(power.radiation), 3) + "/Mpc; " + kReheatSooner};
}

}  // namespace

double mu_distortion(const CurvaturePieces& power, double accuracy, Budget& budget) {
  const double low = std::log(kFirstDampedK);
  const double high = std::log(kLastDampedK);
  if (power.cut_by_decays && power.high < high) {
    throw needs_earlier_reheating(power);
  }
  if (power.low > low || power.high < high) {
    throw Error(Reason::kUndefined, "mu needs P_R from k = 1 to " + to_text(kLastDampedK, 3) +
                                        "/Mpc, but the model has it from " +
                                        to_text(std::exp(power.low), 3) + " to " +
                                        to_text(std::exp(power.high), 3) +
                                        "; move the pivot, or let inflation last longer");
  }
  const Pieces pieces = power.cover(low, high, 0, budget);
  const double mu = windowed_power(pieces, low, high);
  if (power.radiation < high && windowed_power(pieces, power.radiation, high) > accuracy * mu) {
    throw needs_earlier_reheating(power);
  }
  return mu;
}

}  // namespace mmc
