// Notices when an instability has amplified a motion too small for the background to resolve.
//
// A field adds to R about as much as it moves. If it adds far more, R hangs on that small motion.
#pragma once

#include <span>

#include "libmmc/modes/segment.h"

namespace mmc {

// Sets `turned` and `swept`, given phi' at the segment's nodes and the segment after it, if any.
void record_motion(std::span<const Batch> velocity, const Segment* later, Segment& segment);

// Whether more of R lies across the trajectory, or along any axis, than the motion since this
// segment explains. `pair` holds two vectors: z and z', or the real and imaginary parts of an
// envelope.
bool is_amplified(std::span<const double> pair, const Segment& segment, double tolerance);

}  // namespace mmc
