// The relative error that a trajectory causes in a spectrum: bounded, or measured.
#pragma once

#include "libmmc/background/trajectory.h"

namespace mmc {

// A bound from the errors of the steps and the fastest that they can grow, equation (B10). Infinite
// where no simple bound holds: with several fields, a metric, events, implicit steps or a special
// end.
double error_bound(const Setup& setup, const Trajectory& trajectory);

// The difference between two trajectories, at equal times before their ends, as the pivot is
// placed.
double disagreement(const Setup& setup, const Trajectory& tight, const Trajectory& loose,
                    const Vector& feature_widths);

// The narrowest feature, in e-folds, in each stage of the observable span. Each stage begins a
// quarter as long before the end as the one before.
Vector feature_widths(const Setup& setup, const Trajectory& trajectory, double step_tolerance);

}  // namespace mmc
