#include "libmmc/signals/thermal_history.h"

#include <gsl/gsl_poly.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <span>

#include "libmmc/cosmology/constants.h"
#include "libmmc/numerics/roots.h"

namespace mmc {
namespace {

double evaluate_polynomial(std::span<const double> coefficients, double x) {
  return gsl_poly_eval(coefficients.data(), static_cast<int>(coefficients.size()), x);
}

// The fits are those of Saikawa and Shirai (arXiv:1803.01038, appendix C). Temperatures and masses
// are in GeV. Above the hadron gas, they are ratios of polynomials in ln T.
constexpr double kHottestHadronGas = 0.12;
constexpr double kHottestFitted = 1e16;
constexpr std::array kEnergyNumerator{1.0,         1.11724,     3.12672e-1, -4.68049e-2,
                                      -2.65004e-2, -1.19760e-3, 1.82812e-4, 1.36436e-4,
                                      8.55051e-5,  1.22840e-5,  3.82259e-7, -6.87035e-9};
constexpr std::array kEnergyDenominator{1.43382e-2,  1.37559e-2,  2.92108e-3,  -5.38533e-4,
                                        -1.62496e-4, -2.87906e-5, -3.84278e-6, 2.78776e-6,
                                        7.40342e-7,  1.17210e-7,  3.72499e-9,  -6.74107e-11};
// Of g / g_s - 1.
constexpr std::array kExcessNumerator{1.0,         6.07869e-1, -1.54485e-1, -2.24034e-1,
                                      -2.82147e-2, 2.90620e-2, 6.86778e-3,  -1.00005e-3,
                                      -1.69104e-4, 1.06301e-5, 1.69528e-6,  -9.33311e-8};
constexpr std::array kExcessDenominator{7.07388e1,  9.18011e1,   3.31892e1,   -1.39779,
                                        -1.52558,   -1.97857e-2, -1.60146e-1, 8.22615e-5,
                                        2.02651e-2, -1.82134e-5, 7.83943e-5,  7.13518e-5};

// How a particle's share falls with x = m / T: e^(-rate x) times a cubic.
struct BoltzmannFit {
  double rate;
  std::array<double, 4> cubic;

  double operator()(double x) const { return std::exp(-rate * x) * evaluate_polynomial(cubic, x); }
};

constexpr BoltzmannFit kFermionEnergy{1.04855, {1, 1.03757, 0.508630, 0.0893988}};
constexpr BoltzmannFit kBosonEnergy{1.03149, {1, 1.03317, 0.398264, 0.0648056}};
constexpr BoltzmannFit kFermionEntropy{1.04190, {1, 1.03400, 0.456426, 0.0595249}};
constexpr BoltzmannFit kBosonEntropy{1.03365, {1, 1.03397, 0.342548, 0.0506182}};

struct MassiveSpecies {
  double mass;
  bool fermion;
  DegreesOfFreedom degrees;
};

constexpr double kElectronMass = 511e-6;
// Electrons, muons, pions, and four stand-ins for the heavier hadrons.
constexpr std::array<MassiveSpecies, 8> kMassiveSpecies{{{kElectronMass, true, {3.495, 3.442}},
                                                         {0.1056, true, {3.446, 3.468}},
                                                         {0.135, false, {1.05, 1.034}},
                                                         {0.140, false, {2.08, 2.068}},
                                                         {0.5, false, {4.165, 4.16}},
                                                         {0.77, false, {30.55, 30.55}},
                                                         {1.2, false, {89.4, 90}},
                                                         {2.0, false, {8209, 6209}}}};
constexpr DegreesOfFreedom kPhotons{2.030, 2.008};
constexpr DegreesOfFreedom kNeutrinosToday{1.353, 1.923};
constexpr double kEntropyToday = kPhotons.entropy + kNeutrinosToday.entropy;

DegreesOfFreedom hadron_gas_degrees(double temperature) {
  // (T_nu / T)^3 over its value today.
  const double neutrinos = 1 + 1.75 * kFermionEntropy(kElectronMass / temperature);
  DegreesOfFreedom sum{kPhotons.energy + kNeutrinosToday.energy * neutrinos * std::cbrt(neutrinos),
                       kPhotons.entropy + kNeutrinosToday.entropy * neutrinos};
  for (const auto& [mass, fermion, degrees] : kMassiveSpecies) {
    sum.energy += degrees.energy * (fermion ? kFermionEnergy : kBosonEnergy)(mass / temperature);
    sum.entropy +=
        degrees.entropy * (fermion ? kFermionEntropy : kBosonEntropy)(mass / temperature);
  }
  return sum;
}

}  // namespace

DegreesOfFreedom standard_model_degrees(double temperature_gev) {
  if (temperature_gev < kHottestHadronGas) {
    return hadron_gas_degrees(temperature_gev);
  }
  const double t = std::log(std::min(temperature_gev, kHottestFitted));
  const double energy =
      evaluate_polynomial(kEnergyNumerator, t) / evaluate_polynomial(kEnergyDenominator, t);
  const double excess =
      evaluate_polynomial(kExcessNumerator, t) / evaluate_polynomial(kExcessDenominator, t);
  return {energy, energy / (1 + excess)};
}

// 3 H^2 = rho and a constant g_s a^3 T^3 give aH = pi sqrt(g / 90) (g_s0 / g_s)^(1/3) T_0 T. The
// factor before T_0 T lies between 1/2 and 2.
double entry_temperature_gev(double k) {
  const double estimate = k * kInverseMpc / kTemperatureToday * kPlanckMassGev;
  const auto mismatch = [&](double factor) {
    const DegreesOfFreedom g = standard_model_degrees(estimate / factor);
    return std::numbers::pi * std::sqrt(g.energy / 90) * std::cbrt(kEntropyToday / g.entropy) -
           factor;
  };
  return estimate / find_root(mismatch, 0.5, 2);
}

double wave_dilution(double k) {
  const DegreesOfFreedom g = standard_model_degrees(entry_temperature_gev(k));
  const double hubble = 1e5 / kSpeedOfLight * kInverseMpc;  // 100 km/s/Mpc
  const double photons =
      std::pow(std::numbers::pi * kTemperatureToday * kTemperatureToday / hubble, 2) / 45;
  return photons * g.energy / 2 * std::pow(kEntropyToday / g.entropy, 4.0 / 3);
}

double k_of_frequency(double hertz) {
  return 2 * std::numbers::pi * kMpcInMetres / kSpeedOfLight * hertz;
}

}  // namespace mmc
