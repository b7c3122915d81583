// Pieces of a spectrum that is given as a formula, so that the signals can be tested alone.
#pragma once

#include <cmath>
#include <functional>
#include <limits>
#include <numbers>

#include "libmmc/signals/curvature_pieces.h"

namespace mmc::testing {

using GivenPower = std::function<double(double ln_k)>;

inline void append_pieces(const GivenPower& power, double low, double high, Pieces& pieces) {
  Batch logarithms{};
  for (std::size_t j = 0; j < kNodes; ++j) {
    logarithms[j] = std::log(power(low + (high - low) * gauss().nodes[j]));
  }
  if (tail(logarithms) < 1e-8) {
    pieces.push_back({low, high, {gauss().to_legendre * logarithms, 1, true}});
    return;
  }
  append_pieces(power, low, (low + high) / 2, pieces);
  append_pieces(power, (low + high) / 2, high, pieces);
}

// Known for ln k from -20 to 60. Pieces meet at ln k = 20, so a peak there cannot be missed.
inline CurvaturePieces given_spectrum(const GivenPower& power) {
  Pieces all;
  append_pieces(power, -20, 19.9, all);
  append_pieces(power, 19.9, 20, all);
  append_pieces(power, 20, 20.1, all);
  append_pieces(power, 20.1, 60, all);
  const auto cover = [all](double low, double high, double, Budget&) {
    Pieces some;
    for (const SpectrumTable::Piece& piece : all) {
      if (piece.high > low && piece.low < high) {
        some.push_back(piece);
      }
    }
    return some;
  };
  return {-20, 60, std::numeric_limits<double>::infinity(), cover};
}

// A peak of this area in ln k, at ln k = 20, on a floor too low to count.
inline GivenPower lognormal(double area, double width) {
  return [=](double ln_k) {
    const double z = (ln_k - 20) / width;
    return area * (std::exp(-z * z / 2) / (width * std::sqrt(2 * std::numbers::pi)) + 1e-16);
  };
}

}  // namespace mmc::testing
