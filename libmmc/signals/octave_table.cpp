#include "libmmc/signals/octave_table.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

namespace mmc {
namespace {

// Of an octave's error. The pieces must join so smoothly that no quintic feels the step.
constexpr double kPieceShare = 0.05;

}  // namespace

OctaveTable::OctaveTable(CurvaturePieces source, double error)
    : source_(std::move(source)),
      error_(error),
      first_known_(exponent_of(std::exp(source_.low - source_.high)) + 1) {
  if (first_known_ >= kExponentOfOne) {
    throw Error(Reason::kUndefined, "too few modes leave the horizon; let inflation last longer");
  }
}

double OctaveTable::ln_k_of(std::uint64_t exponent) const {
  return source_.high + (static_cast<double>(exponent) - kExponentOfOne) * std::numbers::ln2;
}

std::uint64_t OctaveTable::nearest_known(std::uint64_t exponent) const {
  return std::clamp(exponent, first_known_, kExponentOfOne - 1);
}

double OctaveTable::survey(std::uint64_t exponent, Budget& budget) const {
  const double low = ln_k_of(exponent);
  const double high = ln_k_of(exponent + 1);
  const Pieces pieces = source_.cover(low, high, kSurveyError, budget);
  double largest = 0;
  for (const double ln_k : sample_points(pieces, low, high)) {
    largest = std::max(largest, power_at(pieces, ln_k));
  }
  return largest;
}

std::unique_ptr<Octave> OctaveTable::make_octave(std::uint64_t exponent, Budget& budget) const {
  // Filling a cache must not count against whichever k comes first.
  const Budget::Task task(budget, "the table of P_R", std::numeric_limits<double>::infinity());
  const std::uint64_t known = nearest_known(exponent);
  const double low = ln_k_of(known);
  const double high = ln_k_of(known + 1);
  const Pieces pieces = source_.cover(low, high, kPieceShare * error_, budget);
  return exponent == known
             ? std::make_unique<Octave>(pieces, low, error_, budget)
             : std::make_unique<Octave>(power_at(pieces, exponent < known ? low : high));
}

double OctaveTable::largest(double from, double to, Budget& budget) {
  double largest = 0;
  for (auto e = nearest_known(exponent_of(from)); e <= nearest_known(exponent_of(to)); ++e) {
    if (largest_[e] == 0) {
      const Budget::Task task(budget, "the table of P_R", std::numeric_limits<double>::infinity());
      largest_[e] = survey(e, budget);
    }
    largest = std::max(largest, largest_[e]);
  }
  return largest;
}

PowerBounds OctaveTable::tabulate(double from, double to, double width, Budget& budget) {
  PowerBounds bounds;
  for (std::uint64_t e = exponent_of(from); e <= exponent_of(to); ++e) {
    if (!octaves_[e]) {
      octaves_[e] = make_octave(e, budget);
    }
    const double scale = 1 / start_of(e);
    bounds.include(octaves_[e]->bounds(from * scale - 1, to * scale - 1, width * scale));
  }
  return bounds;
}

}  // namespace mmc
