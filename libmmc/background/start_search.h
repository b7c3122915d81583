// Finds where one field should start, for a model that does not say.
#pragma once

#include "libmmc/model/setup.h"
#include "libmmc/support/budget.h"

namespace mmc {

// The setup, with a start if it left that to be searched for. Slow roll proposes one on each slope,
// and a rough solution tests it. The start is then that solution's state, generous_efolds() before
// its end, and so is smooth in the parameters. `initial.near` is set to it.
Setup with_start(Setup setup, Budget& budget);

}  // namespace mmc
