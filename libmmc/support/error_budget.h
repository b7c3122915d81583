// How `precision.tolerance`, the relative error allowed in P_R and P_h, is shared between the
// stages. Each constant is a multiple of the tolerance. This is equation (22) of docs/method.md.
#pragma once

namespace mmc::error_budget {

// The error that each stage may leave in a spectrum.
inline constexpr double kBackground = 0.3;
inline constexpr double kCoefficients = 0.1;
inline constexpr double kSteps = 0.3;
inline constexpr double kVacuum = 0.06;
inline constexpr double kInterpolation = 0.24;
static_assert(kBackground + kCoefficients + kSteps + kVacuum + kInterpolation < 1 + 1e-12);

// The parts of kSteps.
inline constexpr double kSeries = 0.02;
inline constexpr double kCollocation = 0.12;
inline constexpr double kIteration = 0.06;
inline constexpr double kEnvelope = 0.06;
inline constexpr double kImplicit = 0.04;
static_assert(kSeries + kCollocation + kIteration + kEnvelope + kImplicit < kSteps + 1e-12);

// Every result but P_R and P_h is allowed this many tolerances.
inline constexpr double kOtherResults = 10;

// A dip or an instability may magnify errors this much. A mode that shows more is ill-conditioned,
// and is solved again on finer refinement levels.
inline constexpr double kPlainGain = 10;

// What one of `count` steps may add to an amplitude, whose square is the spectrum.
constexpr double for_each(double share, double count) { return share / (2 * kPlainGain * count); }

// Only the few steps across the horizon come near the limit, since the error goes as length^32.
inline constexpr double kEachCollocation = for_each(kCollocation, 3);
// Iterations stop on a tenfold overestimate, which makes these hold for a hundred steps.
inline constexpr double kEachIteration = for_each(kIteration, 10);
inline constexpr double kEachEnvelope = for_each(kEnvelope, 10);
inline constexpr double kEachSeries = for_each(kSeries, 1);
// The error of a segment's polynomial oscillates, and mostly cancels over a step.
inline constexpr double kEachSegment = kCoefficients / kPlainGain;
// These errors are a slightly different initial state, or a heavy field's own oscillation. Neither
// is magnified.
inline constexpr double kEachVacuum = kVacuum / 2;
inline constexpr double kEachImplicit = kImplicit / 2;
// Where inflation is too short for that, no vacuum is defined better than the least term of its
// series. A mode is rejected if that leaves its spectrum ambiguous by half the tolerance.
inline constexpr double kVacuumAmbiguity = 0.25;
// Between the nodes, an interpolant errs by up to twice the terms that it leaves out.
inline constexpr double kEachPanel = kInterpolation / 2;

// A mode that is wanted as a function of time is read between the ends of its steps, and its small
// parts matter, so all of the above is tightened by this factor.
inline constexpr double kDenseModes = 0.03;
// So are the modes that give a transfer matrix, since interpolation magnifies their errors by up to
// the Lebesgue constant of the nodes, which is 7, and a mode crosses several matrices.
inline constexpr double kTransferMatrices = 0.03;

}  // namespace mmc::error_budget
