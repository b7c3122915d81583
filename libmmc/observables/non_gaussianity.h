// Local non-Gaussianity by the separate-universe method, on the full background equations.
//
// zeta = N_a X^a + N_ab X^a X^b / 2, where X = (Q, Q') is taken as Gaussian once the pivot is
// outside the horizon, and N counts e-folds to the surface of uniform density on which inflation
// ends. With d = <X zeta> / <zeta zeta>, 6 f_NL / 5 = N_ab d^a d^b, and tau_NL is the power in N_ab
// d^a X^b over that in zeta. So only the change of N_a along d is needed: two more backgrounds for
// any number of fields.
#pragma once

#include "libmmc/spectra/spectra.h"

namespace mmc {

struct LocalNonGaussianity {
  double f_nl = 0;
  double tau_nl = 0;
};

// Throws kUndefined where the squeezed bispectrum shows that separate universes do not hold.
LocalNonGaussianity local_non_gaussianity(Spectra& spectra, Budget& budget);

}  // namespace mmc
