#include "libmmc/spectra/block_spectra.h"

#include <algorithm>
#include <cmath>

#include "libmmc/spectra/functionals.h"

namespace mmc {
namespace {

// A correlation coefficient's absolute error, as a share of the tolerance.
constexpr double kCorrelationShare = 0.01;
constexpr double kDecayed = 1e-10;
// Rounding in the background can leave 1e-9 in the correlation of decayed isocurvature. Where the
// floor is not well above that, only a second solution can tell.
constexpr double kLeastUncheckedFloor = 5e-9;

// Re <f g*> / sqrt(<|f|^2> <|g|^2>), or 0 if either vanishes.
double correlation(const Amplitudes& amplitudes, std::size_t f, std::size_t g) {
  const double norm = std::sqrt(amplitudes.product(f, f)) * std::sqrt(amplitudes.product(g, g));
  return norm > 0 ? std::clamp(amplitudes.product(f, g) / norm, -1.0, 1.0) : 0;
}

Sample cosine(double value, double floor) {
  return {.value = value, .floor = floor, .is_cosine = true};
}

// The power in a sum of the first outputs with these weights.
double combined_power(const Amplitudes& amplitudes, std::initializer_list<double> weights) {
  double sum = 0;
  for (std::size_t f = 0; f < weights.size(); ++f) {
    for (std::size_t g = 0; g < weights.size(); ++g) {
      sum += std::data(weights)[f] * std::data(weights)[g] * amplitudes.power(f, g);
    }
  }
  return std::max(sum, 0.0);
}

Samples isocurvature_samples(const Amplitudes& amplitudes, double tolerance) {
  // Amplitudes are kept as logarithms, so that cos_delta survives an underflow of P_S.
  const std::size_t outputs = amplitudes.ln_scale.size();
  std::vector<double> ln_size(outputs);
  for (std::size_t f = 0; f < outputs; ++f) {
    ln_size[f] = amplitudes.ln_scale[f] + std::log(amplitudes.product(f, f)) / 2;
  }
  if (outputs == 1) {
    return {};
  }
  const double ln_largest = *std::max_element(ln_size.begin() + 1, ln_size.end());
  double power = 0;
  double correlated = 0;
  double cross = 0;
  for (std::size_t f = 1; f < outputs; ++f) {
    const double size = std::exp(ln_size[f] - ln_largest);
    const double along = size * correlation(amplitudes, 0, f);
    power += size * size;
    correlated += along * along;
    cross += 2 * along;
  }
  const double unit = std::exp(ln_size[0] + ln_largest);
  const double floor = kCorrelationShare * tolerance;
  return {Sample{power * std::exp(2 * ln_largest)},
          Sample{std::sqrt(correlated) * unit, floor * std::sqrt(power) * unit},
          cosine(std::sqrt(correlated / power), floor),
          Sample{cross * unit, 2 * floor * std::sqrt(power) * unit}};
}

// The functionals are R, delta rho_m / H^2, V_perp.Q / H^2, and the error of the last.
Samples pressure_samples(const Amplitudes& amplitudes, const BackgroundState& end, double tolerance,
                         double ln_hubble_scale) {
  const double epsilon = end.epsilon;
  const double slope = dot(end.gradient, end.velocity) / (end.hubble * end.hubble);
  const double sound = 1 + slope / (3 * epsilon);  // c_s^2
  const double density = 6 * epsilon;              // delta rho = delta rho_m + 6 epsilon H^2 R
  const double hubble_fourth = std::pow(end.hubble * std::exp(ln_hubble_scale), 4);

  double nonadiabatic = combined_power(amplitudes, {0, 1 - sound, -2});
  const double noise = 2 * std::sqrt(amplitudes.power(3, 3));
  const bool bound = noise > 5 * tolerance * std::sqrt(nonadiabatic);
  if (bound) {
    nonadiabatic = std::pow(std::sqrt(nonadiabatic) + 10 * noise, 2);
  }
  return {Sample{hubble_fourth * nonadiabatic, 0, bound},
          Sample{nonadiabatic / std::pow(6 * epsilon + 2 * slope, 2), 0, bound},
          Sample{hubble_fourth * combined_power(amplitudes, {sound * density, 1, -2})},
          Sample{hubble_fourth * sound * sound * combined_power(amplitudes, {density, 1})}};
}

Samples cdm_samples(const Amplitudes& amplitudes, double tolerance) {
  const double curvature = amplitudes.power(0, 0);
  const double cdm = amplitudes.power(1, 1);
  const double floor = kCorrelationShare * tolerance;
  return {Sample{cdm},
          Sample{amplitudes.power(0, 1), floor * std::sqrt(curvature) * std::sqrt(cdm)},
          cosine(correlation(amplitudes, 0, 1), floor), Sample{cdm / (curvature + cdm)}};
}

LinearFunctionals functionals_at_end(const CoefficientTable& table, Block block,
                                     const BackgroundState& looser,
                                     const std::optional<PhasePair>& curvature) {
  LinearFunctionals functionals = block_functionals(table.setup(), block, table.end(), looser);
  if (curvature && is_final(block)) {
    functionals.coefficients.front() = *curvature;
  }
  return functionals;
}

}  // namespace

ModeOptions mode_options(Block block, double tolerance) {
  return {block == Block::kTensor ? Sector::kTensor : Sector::kScalar, tolerance,
          is_final(block) || block == Block::kEndCurvature};
}

Samples block_samples(Block block, const Amplitudes& amplitudes, const BackgroundState& now,
                      double tolerance, double ln_hubble_scale) {
  switch (block) {
    case Block::kIsocurvature:
      return isocurvature_samples(amplitudes, tolerance);
    case Block::kPressure:
      return pressure_samples(amplitudes, now, tolerance, ln_hubble_scale);
    case Block::kCdm:
      return cdm_samples(amplitudes, tolerance);
    case Block::kTensor:
      // Each of the two polarisations is a massless field, with h = 2 Q.
      return {Sample{8 * amplitudes.power(0, 0)}};
    default:
      return {Sample{amplitudes.power(0, 0)}};
  }
}

BlockSpectra::BlockSpectra(CoefficientTable& table, Block block, const BackgroundState& looser,
                           const std::optional<PhasePair>& curvature)
    : end_(table.end()),
      block_(block),
      tolerance_(table.setup().precision.tolerance),
      shared_(table, functionals_at_end(table, block, looser, curvature),
              mode_options(block, tolerance_)) {}

SolvedMode BlockSpectra::solve(ModeSolver& solver, const Wavenumber& wavenumber) {
  const Amplitudes& amplitudes = solver.solve(shared_, wavenumber);
  const Samples samples =
      block_samples(block_, amplitudes, end_, tolerance_, wavenumber.ln_hubble_scale);
  const bool underflow = is_adiabatic(block_) && !std::isnormal(samples[0].value);
  if (underflow || !std::ranges::all_of(samples, [](auto s) { return std::isfinite(s.value); })) {
    throw Error(Reason::kTolerance, "a spectrum is beyond the range of double precision");
  }
  const double size = samples[block_ == Block::kPressure ? 1 : 0].value;
  const bool decayed = !is_adiabatic(block_) && size < kDecayed * amplitudes.power(0, 0);
  const bool near_rounding = decayed && size > 0 && block_ != Block::kPressure &&
                             kCorrelationShare * tolerance_ < kLeastUncheckedFloor;
  // A finer background may resolve a pressure spectrum that this one only bounds.
  return {samples, amplitudes.ill_conditioned || near_rounding || samples[0].bound, decayed};
}

}  // namespace mmc
