#include "libmmc/signals/curvature_pieces.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "libmmc/support/text.h"

namespace mmc {
namespace {

// Keeps k a finite double, however long inflation lasts.
constexpr double kLargestLnK = 600;
// In ln k: wide enough to reach out of a dip's last digits.
constexpr double kNarrowestPatch = 1e-2;

// P_R itself, not its logarithm, on a panel around a piece, if it is smooth there.
std::optional<PanelFit> patch(Spectra& spectra, const SpectrumTable::Piece& piece, double margin,
                              Budget& budget) {
  const double low = std::max(piece.low - margin, spectra.range().first);
  const double high = std::min(piece.high + margin, spectra.range().second);
  const double tolerance = spectra.setup().precision.tolerance;
  std::vector<double> ln_k;
  append_nodes(low, high, ln_k);
  const auto samples = spectra.probe(Block::kCurvature, ln_k, tolerance, budget);
  Batch values{};
  std::ranges::transform(samples, values.begin(), [](const std::optional<Samples>& solved) {
    return solved ? solved->front().value : std::numeric_limits<double>::infinity();
  });
  // Neighbouring modes may each be off by the tolerance.
  if (!(tail(values) / std::ranges::max(values) <= 2 * tolerance)) {
    return std::nullopt;
  }
  const Batch series = gauss().to_legendre * values;
  std::ranges::transform(gauss().nodes, values.begin(), [&](double t) {
    return legendre_series(series, (piece.low + t * (piece.high - piece.low) - low) / (high - low));
  });
  return PanelFit{gauss().to_legendre * values, 0, true};
}

// The table gives up at the bottom of a deep dip, where P_R has lost its digits to cancellation.
// The signals need it only relative to the dip's sides.
PanelFit mended_fit(Spectra& spectra, const SpectrumTable::Piece& piece, Budget& budget) {
  // Each margin moves the nodes, one of which may have met the dip.
  for (const double margin : {0.5, 0.8, 1.3, 3.0}) {
    if (const auto fit = patch(spectra, piece, margin * kNarrowestPatch, budget)) {
      return *fit;
    }
  }
  // A mode that failed gives its own reason.
  std::vector<double> ln_k;
  append_nodes(piece.low, piece.high, ln_k);
  spectra.solve(Block::kCurvature, ln_k, spectra.setup().precision.tolerance, budget);
  throw Error(Reason::kTolerance,
              "P_R cannot be tabulated near k = " + to_text(std::exp(piece.low), 3) +
                  "/Mpc; loosen precision.tolerance");
}

}  // namespace

CurvaturePieces curvature_pieces(Spectra& spectra, SpectrumTable& table) {
  const auto cover = [&](double low, double high, double /*error*/, Budget& budget) {
    Pieces pieces = table.pieces(0, low, high, budget);
    for (SpectrumTable::Piece& piece : pieces) {
      if (!piece.fit.resolved) {
        piece.fit = mended_fit(spectra, piece, budget);
      }
    }
    return pieces;
  };
  const auto [low, high] = spectra.range();
  const double radiation = std::log(spectra.matching().reheating_k);
  return {std::max(low, -kLargestLnK), std::min(high, kLargestLnK), radiation, cover,
          spectra.matching().decays && high == radiation};
}

double power_at(const SpectrumTable::Piece& piece, double ln_k) {
  return piece.fit((ln_k - piece.low) / (piece.high - piece.low));
}

double power_at(const Pieces& pieces, double ln_k) {
  return power_at(*std::partition_point(pieces.begin(), pieces.end() - 1,
                                        [&](const auto& piece) { return piece.high < ln_k; }),
                  ln_k);
}

std::vector<double> sample_points(const Pieces& pieces, double low, double high) {
  std::vector<double> ln_k{low};
  for (const SpectrumTable::Piece& piece : pieces) {
    for (const double node : gauss().nodes) {
      const double at = piece.low + node * (piece.high - piece.low);
      if (at > low && at < high) {
        ln_k.push_back(at);
      }
    }
  }
  ln_k.push_back(high);
  return ln_k;
}

}  // namespace mmc
