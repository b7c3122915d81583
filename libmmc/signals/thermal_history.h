// The standard model's radiation era, as far as a free wave feels it.
#pragma once

namespace mmc {

// Effective numbers of massless bosons: rho = pi^2 g T^4 / 30 and s = 2 pi^2 g_s T^3 / 45.
struct DegreesOfFreedom {
  double energy = 0;
  double entropy = 0;
};

DegreesOfFreedom standard_model_degrees(double temperature_gev);

// The temperature at which k = aH, for k in 1/Mpc.
double entry_temperature_gev(double k);

// Omega_GW h^2 today over Omega_GW soon after entry: equation (5) of docs/small-scales.md.
double wave_dilution(double k);

// The k in 1/Mpc of a wave that has this frequency today.
double k_of_frequency(double hertz);

}  // namespace mmc
