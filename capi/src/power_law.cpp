#include "libmmc/observables/power_law.h"

#include "guard.h"
#include "handles.h"

int mmc_power_law_fit(const mmc_solution* solution, double k_min, double k_max, double k_pivot,
                      mmc_frame** frame) {
  return mmc::capi::create(frame, "frame", [&] {
    return mmc::fit_power_laws(mmc::capi::unwrap(solution), k_min, k_max, k_pivot);
  });
}
