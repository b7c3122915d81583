#include "libmmc/signals/peak.h"

#include <algorithm>
#include <cmath>

#include "libmmc/numerics/roots.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

// A survey's highest terms can understate its error several times.
constexpr double kSurveyMargin = 1 + 10 * kSurveyError;

Peak higher(const Peak& a, const Peak& b) { return b.height > a.height ? b : a; }

// Climbs from each sample that stands above its neighbours.
Peak peak_of_piece(const SpectrumTable::Piece& piece, double low) {
  const auto power = [&](double ln_k) { return power_at(piece, ln_k); };
  const std::vector<double> ln_k = sample_points({piece}, std::max(low, piece.low), piece.high);
  std::vector<double> heights(ln_k.size());
  std::ranges::transform(ln_k, heights.begin(), power);
  Peak peak;
  for (std::size_t i = 0; i < ln_k.size(); ++i) {
    const std::size_t before = i == 0 ? i : i - 1;
    const std::size_t after = std::min(i + 1, ln_k.size() - 1);
    if (heights[i] >= heights[before] && heights[i] >= heights[after]) {
      const double top = find_peak(power, ln_k[before], ln_k[after]);
      peak = higher(peak, higher({ln_k[i], heights[i]}, {top, power(top)}));
    }
  }
  return peak;
}

Peak peak_of_pieces(const Pieces& pieces, double low) {
  Peak peak;
  for (const SpectrumTable::Piece& piece : pieces) {
    peak = higher(peak, peak_of_piece(piece, low));
  }
  return peak;
}

Pieces survey_above(const CurvaturePieces& power, double low, Budget& budget) {
  if (!(low < power.high)) {
    throw Error(Reason::kUndefined, "no mode above the pivot has a P_R; raise pivot.N");
  }
  return power.cover(std::max(low, power.low), power.high, kSurveyError, budget);
}

// The highest of some modes must not pass for the highest of all, unless it is a peak in its own
// right: one that falls to half its height on both sides.
void require_whole_peak(const CurvaturePieces& power, const Pieces& survey, double low,
                        double height) {
  const double first = power_at(survey, std::max(low, power.low));
  if (power.cut_by_decays && height < 2 * std::max(first, power_at(survey, power.high))) {
    throw Error(Reason::kUndefined,
                "P_R has no peak below k = " + to_text(std::exp(power.high), 3) +
                    "/Mpc, and larger k enter the horizon before the decays are over; leave out "
                    "reheating.decay to search every mode as it is when inflation ends");
  }
}

}  // namespace

Peak highest_peak(const CurvaturePieces& power, double low, Budget& budget) {
  const Pieces survey = survey_above(power, low, budget);
  const double rough_height = peak_of_pieces(survey, low).height;
  require_whole_peak(power, survey, low, rough_height);
  Peak peak;
  for (const SpectrumTable::Piece& piece : survey) {
    if (peak_of_piece(piece, low).height * kSurveyMargin >= rough_height) {
      const Pieces exact = power.cover(std::max(low, piece.low), piece.high, 0, budget);
      peak = higher(peak, peak_of_pieces(exact, low));
    }
  }
  return peak;
}

}  // namespace mmc
