#include "guard.h"
#include "mmc.h"

int mmc_observable_at(const mmc_solution*, const char*, double, double*) {
  return mmc::capi::guard([] { throw mmc::Error(mmc::Reason::kInternal, "not written yet"); });
}

int mmc_notice(const mmc_solution*, size_t, const char**, const char**) {
  return mmc::capi::guard([] { throw mmc::Error(mmc::Reason::kInternal, "not written yet"); });
}

int mmc_notice_count(const mmc_solution*, size_t*) {
  return mmc::capi::guard([] { throw mmc::Error(mmc::Reason::kInternal, "not written yet"); });
}

int mmc_diagnostics(const mmc_solution*, const char**, mmc_frame**) {
  return mmc::capi::guard([] { throw mmc::Error(mmc::Reason::kInternal, "not written yet"); });
}
