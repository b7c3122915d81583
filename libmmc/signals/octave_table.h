// P_R at every k, in octaves that are surveyed or tabulated when first needed. One thread at a
// time.
//
// Its variable is x = k / k_last, where k_last is the last mode to leave the horizon. Where P_R is
// not known it is carried on as a constant, so that the share of those modes can be estimated.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <memory>

#include "libmmc/signals/octave.h"

namespace mmc {

class OctaveTable {
 public:
  // `error` is that of the octaves, relative to P_R nearby.
  OctaveTable(CurvaturePieces source, double error);

  // About the largest P_R between two values of x, from the survey.
  double largest(double from, double to, Budget& budget);

  // Tabulates this range of x, and gives its bounds, with the ripple on intervals up to this wide.
  PowerBounds tabulate(double from, double to, double width, Budget& budget);

  // P_R, where it has been tabulated. A double's exponent is its octave, and its mantissa 1 + t.
  double operator()(double x) const {
    const auto bits = std::bit_cast<std::uint64_t>(x);
    const auto mantissa = std::bit_cast<double>((bits & kMantissa) | (kExponentOfOne << kDigits));
    return (*octaves_[bits >> kDigits])(mantissa - 1);
  }

  [[nodiscard]] const CurvaturePieces& source() const { return source_; }
  // Where the first whole octave begins.
  [[nodiscard]] double first_known() const { return start_of(first_known_); }

 private:
  static constexpr std::uint64_t kDigits = 52;
  static constexpr std::uint64_t kMantissa = (std::uint64_t{1} << kDigits) - 1;
  static constexpr std::uint64_t kExponentOfOne = 1023;
  static constexpr std::size_t kExponents = 2048;

  static std::uint64_t exponent_of(double x) { return std::bit_cast<std::uint64_t>(x) >> kDigits; }
  static double start_of(std::uint64_t exponent) {
    return std::bit_cast<double>(exponent << kDigits);
  }

  [[nodiscard]] double ln_k_of(std::uint64_t exponent) const;
  [[nodiscard]] std::uint64_t nearest_known(std::uint64_t exponent) const;
  double survey(std::uint64_t exponent, Budget& budget) const;
  std::unique_ptr<Octave> make_octave(std::uint64_t exponent, Budget& budget) const;

  CurvaturePieces source_;
  double error_;
  std::uint64_t first_known_;
  std::array<double, kExponents> largest_{};  // 0 until surveyed
  std::array<std::unique_ptr<Octave>, kExponents> octaves_;
};

}  // namespace mmc
