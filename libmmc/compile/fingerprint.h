// A short text that stands for what a model means. Chains store it, so its definition is fixed.
#pragma once

#include <span>
#include <string>

#include "libmmc/compile/compiled_model.h"

namespace mmc {

// The UUID of version 5 (RFC 4122), in the nil namespace, of the model's lines "key=value\n" in
// the order of their bytes. A number has its shortest exact spelling, and a formula is in postfix.
std::string model_fingerprint(const CompiledModel& compiled, std::span<const double> numbers,
                              VelocityKind velocity_kind);

}  // namespace mmc
