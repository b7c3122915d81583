#include "mmc.h"

double mmc_k_of_frequency(double hertz) { return hertz / 1.546367e-15; }
