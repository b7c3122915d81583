#include "guard.h"
#include "mmc.h"

int mmc_bispectrum(const mmc_solution*, const char*, size_t, const double*, const double*,
                   const double*, double*) {
  return mmc::capi::guard([] { throw mmc::Error(mmc::Reason::kInternal, "not written yet"); });
}
