#include "guard.h"
#include "mmc.h"

int mmc_model_fingerprint(mmc_model*, const char**) {
  return mmc::capi::guard([] { throw mmc::Error(mmc::Reason::kInternal, "not written yet"); });
}

int mmc_builtin_example(size_t, const char**) {
  return mmc::capi::guard([] { throw mmc::Error(mmc::Reason::kInternal, "not written yet"); });
}
