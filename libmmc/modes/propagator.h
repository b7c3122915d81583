// Carries solutions of the mode equation from one time to another, choosing the kind of each step.
#pragma once

#include <functional>
#include <vector>

#include "libmmc/modes/adjoint_solutions.h"
#include "libmmc/modes/coefficient_table.h"
#include "libmmc/modes/envelope.h"
#include "libmmc/modes/heavy_step.h"

namespace mmc {

struct ModeOptions {
  Sector sector = Sector::kScalar;
  double tolerance = 0;  // of the spectrum
  // Whether heavy fields may merely follow the light ones. Not so if their own motion is the
  // output.
  bool slave_heavy = true;
  // What the vacuum must reach if inflation is too short for `tolerance`. Its error is never
  // amplified, so a tighter solution that checks another may keep that one's vacuum.
  double promised = tolerance;

  [[nodiscard]] ModeOptions tightened(double factor) const {
    return {sector, factor * tolerance, slave_heavy, promised};
  }
};

// The mode's place at one time.
struct Instant {
  const Segment* segment = nullptr;
  double x_scale = 0;  // k / exp(segment->ln_aH)
  double x = 0;
  double epsilon = 0;
};

enum class StepKind : std::uint8_t { kExplicit, kImplicit, kEnvelope };

// A step that one solution has just taken.
struct TakenStep {
  StepKind kind;
  const Segment& segment;
  const Restriction& coefficients;
  double from;
  double to;
  double ln_scale;
  std::span<const double> start;  // z and z'
  std::span<const Batch> nodes;   // z, or else its envelope with theta = 0 at `from`
};

// Owns scratch space, so each thread needs its own. Wavenumbers are in the trajectory's units, in
// which x = exp(ln_k) / (e^N H).
class Propagator {
 public:
  Propagator(CoefficientTable& table, ModeOptions options, Budget& budget);
  Propagator(const Propagator&) = delete;
  Propagator& operator=(const Propagator&) = delete;
  ~Propagator() { table_.count(counts_); }

  // Shows each later step of a single solution to `observer`. Steps are then short enough for their
  // polynomials to hold between the nodes.
  void observe(std::function<void(const TakenStep&)> observer);

  // With several orders, the solutions are the coefficients of a series in k^2 / exp(2 ln_k).
  void advance(AdjointSolutions& solutions, double ln_k, double from, double to);

  // Writes each solution's envelope at this time. False if the mode is not adiabatic enough there.
  bool find_envelopes(const AdjointSolutions& solutions, double ln_k, double efolds,
                      double tolerance, std::vector<double>& envelopes);

  Instant instant(double ln_k, double efolds, bool backwards = true);

  // Whether a field is so much heavier than k / a that it is cheaper to solve for than to follow.
  [[nodiscard]] bool slaves_heavy(const Instant& instant, double length) const;

  // Whether the segment goes far enough back from this time for `find_envelopes`.
  [[nodiscard]] bool has_room_for_vacuum(const Instant& instant, double efolds) const;

  [[nodiscard]] ModeCounts& counts() { return counts_; }

 private:
  // One stay in a segment, with what failed attempts have taught.
  struct Subinterval {
    const Segment& segment;
    double x_scale;
    double time;
    double goal;
    double longest_wave = 1;
    double longest_heavy = 4;
    double longest_explicit = 4;

    // The end of a step of about this length, avoiding a short last one.
    [[nodiscard]] double stop(double length) const;
  };

  [[nodiscard]] static double oscillation_length(const Subinterval& interval, double x,
                                                 double phase);
  [[nodiscard]] double explicit_length(const Subinterval& interval, double x) const;
  bool wave_step(AdjointSolutions& solutions, Subinterval& interval, const Instant& here);
  bool heavy_step(AdjointSolutions& solutions, Subinterval& interval, const Instant& here);
  void explicit_step(AdjointSolutions& solutions, Subinterval& interval, const Instant& here);
  // Runs `step` on each order of each column, with the source that the order before makes.
  template <typename Stepper>
  bool step_columns(AdjointSolutions& solutions, const Batch& x_squared, const Stepper& step);
  void accept(StepKind kind, const AdjointSolutions& solutions, const Restriction& restricted,
              Subinterval& interval, double stop);
  void reject(AdjointSolutions& solutions);
  void charge(double iterations);

  CoefficientTable& table_;
  ModeOptions options_;
  Budget& budget_;
  std::size_t fields_;
  const Segment* segment_ = nullptr;  // the latest used
  Restrictor restrictor_;
  EnvelopeSolver envelope_solver_;
  HeavyStep heavy_step_;
  double explicit_phase_;
  std::function<void(const TakenStep&)> observer_;
  ModeCounts counts_;
  CommonPart common_;
  std::vector<Batch> work_;
  std::vector<Batch> source_;
  std::vector<double> backup_;
  std::vector<double> wave_;
  std::vector<double> envelope_;
};

}  // namespace mmc
