// Constants of nature and of today's universe: CODATA 2018, the IAU parsec, and Fixsen's
// T_0 = 2.7255 K (arXiv:0911.1955). Planck units unless named.
#pragma once

namespace mmc {

inline constexpr double kPlanckMassGev = 2.435323e18;
inline constexpr double kInverseMpc = 6.394932e-39 / kPlanckMassGev;
inline constexpr double kTemperatureToday = 2.7255 * 8.617333262e-14 / kPlanckMassGev;
inline constexpr double kMpcInMetres = 3.0856775814913673e22;
inline constexpr double kSpeedOfLight = 299792458;  // m/s

}  // namespace mmc
