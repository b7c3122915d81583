#include "libmmc/modes/propagator.h"

#include <algorithm>
#include <cmath>

#include "libmmc/numerics/batch_math.h"
#include "libmmc/support/error_budget.h"

namespace mmc {
namespace {

// Radians in one step, beyond which Picard iteration loses too much to cancellation.
constexpr double kMostExplicitPhase = 14;
// The constants from here to kMostAttempts only propose steps, each of which is then checked.
// An e-fold of growth in x costs a step as much accuracy as this many radians.
constexpr double kPhasePerEfold = 3.6;
// An implicit step is read off its polynomial, which must resolve the solution.
constexpr double kHeavyPhase = 7;
// Over fewer radians, an envelope's polynomial could hold the opposite frequency too.
constexpr double kLeastWavePhase = 36;
constexpr double kHeavyVacuumPhase = 20;
// The envelope of a field of mass M turns by M^2 / 2x per e-fold; this is the most in one piece.
constexpr double kEnvelopePhase = 1.5;
constexpr double kVacuumWindow = 0.6;  // e-folds
constexpr int kMostAttempts = 20;
// Solving for the massless part saves iterations; it pays when so many components share it.
constexpr std::size_t kLeastSharers = 4;

// No step can do better than this, for rounding.
constexpr double kStepRounding = 2e-13;

double share(double tolerance, double fraction) {
  return std::max(tolerance * fraction, kStepRounding);
}

double heavy_vacuum_window(const Instant& instant) {
  const double growth = std::clamp(1 - instant.epsilon, 0.1, 1.0);
  return std::max(kVacuumWindow, std::log1p(growth * kHeavyVacuumPhase / instant.x) / growth);
}

Instant instant_in(const Segment& segment, double x_scale, double efolds) {
  const Batch row =
      efolds == segment.late ? gauss().at_start : interpolation_row(segment.position(efolds));
  return {&segment, x_scale, x_scale * dot(row, segment.data[Segment::kInverseAH]),
          dot(row, segment.epsilon)};
}

}  // namespace

Propagator::Propagator(CoefficientTable& table, ModeOptions options, Budget& budget)
    : table_(table),
      options_(options),
      budget_(budget),
      fields_(options.sector == Sector::kScalar ? table.setup().fields() : 1),
      envelope_solver_(fields_),
      heavy_step_(fields_),
      // Equation (10) of docs/method.md, which near 14 radians goes as the 30th power.
      explicit_phase_(std::min(
          kMostExplicitPhase,
          14 *
              std::pow(share(options.tolerance, error_budget::kEachCollocation) / 2e-8, 1.0 / 30))),
      work_(2 * fields_ + table.coupling_rank()),
      source_(fields_),
      wave_(2 * fields_),
      envelope_(4 * fields_) {
  options_.slave_heavy = options.slave_heavy && fields_ > 1 && fields_ <= kMaxImplicitFields &&
                         table.setup().precision.integrator != Integrator::kExplicit;
}

void Propagator::observe(std::function<void(const TakenStep&)> observer) {
  observer_ = std::move(observer);
  // A polynomial through 16 nodes misses a wave of this phase by 2 (phase / 4)^16 / 16!.
  const double allowed = share(options_.tolerance, error_budget::kSteps);
  explicit_phase_ =
      std::min(explicit_phase_, 4 * std::pow(std::tgamma(17) * allowed / 2, 1.0 / 16));
}

void Propagator::accept(StepKind kind, const AdjointSolutions& solutions,
                        const Restriction& restricted, Subinterval& interval, double stop) {
  ++(kind == StepKind::kExplicit   ? counts_.explicit_steps
     : kind == StepKind::kImplicit ? counts_.implicit_steps
                                   : counts_.envelope_steps);
  if (observer_) {
    observer_({kind, interval.segment, restricted, interval.time, stop, solutions.ln_scale[0],
               backup_, kind == StepKind::kEnvelope ? envelope_solver_.nodes() : work_});
  }
  interval.time = stop;
}

void Propagator::reject(AdjointSolutions& solutions) {
  ++counts_.rejected_steps;
  solutions.values = backup_;
}

void Propagator::charge(double iterations) {
  const double coupling = options_.sector == Sector::kScalar ? table_.coupling_cost() : 1;
  budget_.spend(iterations * (15 * static_cast<double>(fields_) + 2 * coupling));
}

Instant Propagator::instant(double ln_k, double efolds, bool backwards) {
  const bool inside = segment_ != nullptr && efolds > segment_->early && efolds < segment_->late;
  if (!inside) {
    const bool next = backwards && segment_ != nullptr && efolds == segment_->early;
    segment_ =
        next ? &table_.before(*segment_, budget_) : &table_.segment(efolds, backwards, budget_);
  }
  return instant_in(*segment_, std::exp(ln_k - segment_->ln_aH), efolds);
}

bool Propagator::slaves_heavy(const Instant& instant, double length) const {
  const double frequency = instant.segment->frequency(options_.sector);
  return options_.slave_heavy && frequency > 3 * instant.x &&
         frequency * length > implicit_break_even(fields_);
}

bool Propagator::has_room_for_vacuum(const Instant& instant, double efolds) const {
  const double room = efolds - instant.segment->early;
  if (instant.segment->matching && efolds == instant.segment->late) {
    return false;
  }
  return !slaves_heavy(instant, 1) || room >= heavy_vacuum_window(instant) ||
         room * instant.x >= kHeavyVacuumPhase;
}

double Propagator::Subinterval::stop(double length) const {
  const double remaining = std::abs(goal - time);
  if (remaining <= 1.001 * length) {
    return goal;
  }
  return time + std::copysign(std::min(length, remaining / 2), goal - time);
}

// The time in which x, growing as fast as it can, turns a phase.
double Propagator::oscillation_length(const Subinterval& interval, double x, double phase) {
  return std::log1p(interval.segment.growth * phase / x) / interval.segment.growth;
}

void Propagator::advance(AdjointSolutions& solutions, double ln_k, double from, double to) {
  const bool backwards = to < from;
  for (double time = from; time != to;) {
    Instant here = instant(ln_k, time, backwards);
    const Segment& segment = *here.segment;
    Subinterval interval{segment, here.x_scale, time,
                         backwards ? std::max(to, segment.early) : std::min(to, segment.late)};
    if (interval.goal == time) {
      throw Error(Reason::kInternal, "a mode has run off the background");
    }
    if (segment.matching && time == segment.late) {
      segment.matching->cross(solutions, options_.sector, true);
    }
    while (true) {
      here.x = solutions.orders > 1 ? 0 : here.x;
      if (!wave_step(solutions, interval, here) && !heavy_step(solutions, interval, here)) {
        explicit_step(solutions, interval, here);
      }
      solutions.rescale();
      if (interval.time == interval.goal) {
        break;
      }
      here = instant_in(segment, interval.x_scale, interval.time);
    }
    time = interval.goal;
    if (segment.matching && time == segment.late) {
      segment.matching->cross(solutions, options_.sector, false);
    }
  }
}

template <typename Stepper>
bool Propagator::step_columns(AdjointSolutions& solutions, const Batch& x_squared,
                              const Stepper& step) {
  for (std::size_t column = 0; column < solutions.columns(); ++column) {
    for (std::size_t order = 0; order < solutions.orders; ++order) {
      for (std::size_t i = 0; order > 0 && i < fields_; ++i) {
        source_[i] = x_squared * work_[i];
      }
      if (!step(order > 0 ? source_.data() : nullptr, solutions.state(column, order))) {
        return false;
      }
    }
  }
  return true;
}

double Propagator::explicit_length(const Subinterval& interval, double x) const {
  const double frequency = interval.segment.frequency(options_.sector);
  const double growth = interval.goal < interval.time ? interval.segment.growth : 0;
  double length = std::min(interval.longest_explicit, explicit_phase_ / std::max(x, frequency));
  length = std::min(length, std::abs(interval.goal - interval.time));
  for (;; length *= 0.9) {
    const double efolds = growth * length;
    const double wave = x * length * (1 + efolds * (0.5 + efolds * (0.15 + 0.06 * efolds)));
    const double mass = frequency * length;
    if (std::sqrt(wave * wave + mass * mass) + std::min(kPhasePerEfold * efolds, 3 * wave) <=
        explicit_phase_) {
      return length;
    }
  }
}

void Propagator::explicit_step(AdjointSolutions& solutions, Subinterval& interval,
                               const Instant& here) {
  const double tolerance = share(options_.tolerance, error_budget::kEachIteration);
  const double allowed = share(options_.tolerance, error_budget::kEachCollocation);
  const bool shared = solutions.values.size() >= 2 * kLeastSharers;
  const double frequency = interval.segment.frequency(options_.sector);
  const double massless = interval.segment.tensor_frequency;
  const double mass = std::sqrt(std::max(frequency * frequency - massless * massless, 0.0));
  backup_ = solutions.values;
  for (int attempt = 0; attempt < kMostAttempts; ++attempt) {
    const double stop = interval.stop(explicit_length(interval, here.x));
    const Restriction restricted =
        restrictor_.restrict_to(interval.segment, options_.sector, interval.time, stop);
    const Batch x_squared =
        interval.x_scale * interval.x_scale * *restricted.inverse_aH * *restricted.inverse_aH;
    const Batch shift = solutions.orders > 1 ? Batch{} : x_squared;
    solve_common_part(restricted.length, shared ? shift + *restricted.tensor_mass : Batch{},
                      common_);
    double error = 0;
    if (step_columns(solutions, x_squared, [&](const Batch* source, auto state) {
          const Collocation step = collocate(
              {restricted.coupling, &shift, source, restricted.length, mass * restricted.length},
              common_, tolerance, state, work_);
          charge(step.iterations + 15);
          error = std::max(error, step.error);
          return step.iterations > 0 && step.error <= allowed;
        })) {
      counts_.step_error = std::max(counts_.step_error, error);
      accept(StepKind::kExplicit, solutions, restricted, interval, stop);
      return;
    }
    reject(solutions);
    interval.longest_explicit = 0.7 * std::abs(restricted.length);
  }
  throw Error(Reason::kTolerance, "a step of a mode did not converge");
}

bool Propagator::heavy_step(AdjointSolutions& solutions, Subinterval& interval,
                            const Instant& here) {
  const double frequency = interval.segment.frequency(options_.sector);
  while (slaves_heavy(here,
                      std::min(interval.longest_heavy, std::abs(interval.goal - interval.time)))) {
    const double stop = interval.stop(
        std::min(interval.longest_heavy, oscillation_length(interval, here.x, kHeavyPhase)));
    if (!slaves_heavy(here, std::abs(stop - interval.time))) {
      break;
    }
    const Restriction restricted =
        restrictor_.restrict_to(interval.segment, options_.sector, interval.time, stop);
    const Batch x_squared =
        interval.x_scale * interval.x_scale * *restricted.inverse_aH * *restricted.inverse_aH;
    const Batch shift = solutions.orders > 1 ? Batch{} : x_squared;
    heavy_step_.prepare({restricted.coupling, &shift, nullptr, restricted.length});
    charge(2 * implicit_break_even(fields_));
    backup_ = solutions.values;
    if (step_columns(solutions, x_squared, [&](const Batch* source, auto state) {
          return heavy_step_.advance(source, frequency,
                                     share(options_.tolerance, error_budget::kEachImplicit), state,
                                     work_);
        })) {
      accept(StepKind::kImplicit, solutions, restricted, interval, stop);
      return true;
    }
    reject(solutions);
    interval.longest_heavy = std::abs(restricted.length) / 2;
  }
  return false;
}

bool Propagator::wave_step(AdjointSolutions& solutions, Subinterval& interval,
                           const Instant& here) {
  const double frequency = interval.segment.frequency(options_.sector);
  // Forwards in time x falls, by up to a factor e in one step.
  const double least_phase = kLeastWavePhase * (interval.goal < interval.time ? 1 : 2);
  while (true) {
    double length = std::min(interval.longest_wave, std::abs(interval.goal - interval.time));
    if (here.x * length < least_phase) {
      return false;
    }
    const bool slave = slaves_heavy(here, length / 4);
    if (!slave) {
      length = std::min(length, 2 * kEnvelopePhase * here.x / (frequency * frequency));
    }
    const double stop = interval.stop(length);
    if (here.x * std::abs(stop - interval.time) < least_phase / 2 ||
        here.x * length < least_phase) {
      return false;
    }
    const Restriction restricted =
        restrictor_.restrict_to(interval.segment, options_.sector, interval.time, stop);
    envelope_solver_.prepare(restricted, interval.x_scale, 0, slave);
    const Instant there = instant_in(interval.segment, interval.x_scale, stop);
    const double tolerance = share(
        options_.tolerance, slave ? error_budget::kEachImplicit : error_budget::kEachEnvelope);
    backup_ = solutions.values;
    if (step_columns(solutions, Batch{}, [&](const Batch*, auto state) {
          to_wave(state, here.x, here.epsilon);
          const bool solved = envelope_solver_.solve(state, tolerance, true, envelope_);
          charge(slave ? 8 * implicit_break_even(fields_) : 5 * envelope_solver_.iterations() + 10);
          real_part(envelope_, envelope_solver_.phase(), state);
          from_wave(state, there.x, there.epsilon);
          return solved;
        })) {
      accept(StepKind::kEnvelope, solutions, restricted, interval, stop);
      return true;
    }
    reject(solutions);
    interval.longest_wave = std::abs(restricted.length) / 2;
  }
}

bool Propagator::find_envelopes(const AdjointSolutions& solutions, double ln_k, double efolds,
                                double tolerance, std::vector<double>& envelopes) {
  const Instant here = instant(ln_k, efolds);
  const Segment& segment = *here.segment;
  const double frequency = segment.frequency(options_.sector);
  const bool slave = slaves_heavy(here, 1);
  double late = efolds;
  double early = std::max(segment.early, efolds - heavy_vacuum_window(here));
  if (!slave) {
    // Derivatives are best in the middle of a window.
    const double window =
        std::min(kVacuumWindow, 2 * kEnvelopePhase * here.x / (frequency * frequency));
    early = std::max(segment.early, std::min(efolds + window / 2, segment.late) - window);
    late = std::min(segment.late, early + window);
  }
  const Restriction restricted = restrictor_.restrict_to(segment, options_.sector, late, early);
  envelope_solver_.prepare(restricted, here.x_scale, (late - efolds) / (late - early), slave);
  envelopes.resize(2 * solutions.values.size());
  for (std::size_t column = 0; column < solutions.columns(); ++column) {
    std::ranges::copy(solutions.state(column), wave_.begin());
    to_wave(wave_, here.x, here.epsilon);
    const bool solved = envelope_solver_.solve(
        wave_, share(tolerance, slave ? error_budget::kEachImplicit : error_budget::kEachVacuum),
        false, std::span(envelopes).subspan(column * 4 * fields_, 4 * fields_));
    charge(slave ? 8 * implicit_break_even(fields_) : 5 * envelope_solver_.iterations());
    if (!solved) {
      return false;
    }
    counts_.vacuum_error = std::max(counts_.vacuum_error, envelope_solver_.error());
  }
  return true;
}

}  // namespace mmc
