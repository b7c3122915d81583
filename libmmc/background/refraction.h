// What a jump in V or in the metric does to the velocity.
#pragma once

#include <optional>

#include "libmmc/background/event.h"

namespace mmc {

struct PotentialJump {
  double size;
  double error;
};

// The change in V between two neighbouring points, if neither its slope nor rounding explains it.
std::optional<PotentialJump> potential_jump(Dynamics& dynamics, const State& from, const State& to);

// Takes an event whose states have one velocity, and finishes `after` and `jumps` by equation
// (B14). Throws if rounding leaves the result less accurate than `tolerance`.
void refract(Dynamics& dynamics, double tolerance, Event& event);

}  // namespace mmc
