// How much the noise in a model's tables matters.
#pragma once

#include <optional>

#include "libmmc/model/setup.h"

namespace mmc {

// The setup, with as much noise again added to each table in V and the metric as it seems to have.
// Nothing if there is no such table, or none has noise above rounding. The same every time.
std::optional<Setup> with_table_noise(const Setup& setup);

}  // namespace mmc
