#include "guard.h"
#include "libmmc/signals/thermal_history.h"
#include "mmc.h"

double mmc_k_of_frequency(double hertz) {
  const mmc::capi::FloatingPointScope scope;
  return mmc::k_of_frequency(hertz);
}
