#include "guard.h"
#include "mmc.h"

int mmc_power_law_fit(const mmc_solution*, double, double, double, mmc_frame**) {
  return mmc::capi::guard([] { throw mmc::Error(mmc::Reason::kInternal, "not written yet"); });
}
