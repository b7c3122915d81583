// P_R as the small-scale signals read it: polynomials in ln k, piece by piece.
#pragma once

#include <functional>
#include <vector>

#include "libmmc/spectra/spectrum_table.h"

namespace mmc {

using Pieces = std::vector<SpectrumTable::Piece>;

// A survey serves for bounds alone, and leaves ripples below this relative size unresolved.
inline constexpr double kSurveyError = 1e-2;

struct CurvaturePieces {
  // The ln k, for k in 1/Mpc, between which P_R is known.
  double low = 0;
  double high = 0;
  // Modes above this ln k enter the horizon before the radiation era.
  double radiation = 0;
  // The pieces that cover a range of ln k, in order and without gaps. An `error` of 0 asks for the
  // model's tolerance.
  std::function<Pieces(double low, double high, double error, Budget&)> cover;
  // Whether `high` is where decays that still change P_R cut it short, and not the last mode.
  bool cut_by_decays = false;
};

// How a message about modes that enter too early ends.
inline constexpr const char* kReheatSooner =
    "let reheating end sooner, with a higher T_GeV or faster decays";

// The arguments must outlive the result.
CurvaturePieces curvature_pieces(Spectra& spectra, SpectrumTable& table);

double power_at(const SpectrumTable::Piece& piece, double ln_k);
double power_at(const Pieces& pieces, double ln_k);

// Values of ln k in a range that lie close enough to show all that the pieces hold.
std::vector<double> sample_points(const Pieces& pieces, double low, double high);

}  // namespace mmc
