#include "guard.h"
#include "handles.h"
#include "libmmc/observables/reheating_history.h"

int mmc_reheating_history(const mmc_solution* solution, size_t n, mmc_frame** frame) {
  return mmc::capi::create(frame, "frame", [&] {
    mmc::capi::require_length(n, "a history");
    return mmc::reheating_history(mmc::capi::unwrap(solution), n);
  });
}
