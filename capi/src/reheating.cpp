#include "guard.h"
#include "mmc.h"

int mmc_reheating_history(const mmc_solution*, size_t, mmc_frame**) {
  return mmc::capi::guard([] { throw mmc::Error(mmc::Reason::kInternal, "not written yet"); });
}
