// The part of the backward solution that all k share: outside the horizon it is a series in k^2,
// equation (7) of docs/method.md. It is built as far back as modes need it, whoever asks. Safe to
// share among threads.
#pragma once

#include <cstdint>
#include <deque>
#include <mutex>
#include <vector>

#include "libmmc/modes/propagator.h"

namespace mmc {

// What is known of an output's solution at k = 0: equation (8). Restoring it after each segment
// keeps rounding from feeding the solution that grows fastest, under which decayed isocurvature
// would be lost.
enum class Constraint : std::uint8_t {
  kNone,
  kCurvature,         // the output is -1 for Q = phi'
  kBlindToAdiabatic,  // the output vanishes for Q = phi'
  kAdiabatic,         // z is m phi' itself
};

struct LinearFunctionals {
  std::vector<PhasePair> coefficients;  // at the end of the table
  std::vector<Constraint> constraints;
};

class Superhorizon {
 public:
  Superhorizon(CoefficientTable& table, const LinearFunctionals& outputs, ModeOptions options);

  struct MatchingTime {
    double time = 0;
    // ln |l_Q| of the first output at k = 0, in the scale of the solutions.
    double ln_gradient = 0;
  };

  // Writes the solutions for one k at the earliest time where the series holds, but not before
  // `earliest`.
  MatchingTime evaluate(double ln_k, double earliest, double tolerance, Budget& budget,
                        AdjointSolutions& solutions);

  // Whether errors in R are amplified on the way back from the end, past a matching time, to this
  // time.
  bool is_ill_conditioned(const MatchingTime& matching, double since, Budget& budget);

 private:
  struct Checkpoint {
    double time = 0;
    double ln_aH = 0;  // the series is in k^2 / exp(2 ln_aH): the least aH since `time`
    AdjointSolutions series;
    bool ill_conditioned = false;
    Vector ln_peaks{};  // the largest size of each column since `time`
  };

  const Checkpoint& checkpoint(double ln_aH, double earliest, std::size_t back, Budget& budget);
  void extend(Propagator& propagator, Budget& budget);
  // Returns whether a column has become the small remainder of a cancellation.
  bool collapses(Checkpoint& checkpoint, const Segment& segment) const;
  // Returns whether R had drifted.
  bool constrain(AdjointSolutions& series, const Segment& segment) const;

  CoefficientTable& table_;
  ModeOptions options_;
  std::vector<Constraint> constraints_;
  std::mutex mutex_;
  std::deque<Checkpoint> checkpoints_;
};

}  // namespace mmc
