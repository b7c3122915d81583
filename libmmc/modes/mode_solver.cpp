#include "libmmc/modes/mode_solver.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "libmmc/background/start.h"
#include "libmmc/modes/amplification.h"
#include "libmmc/support/error_budget.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

// A resonance can raise another field far more than R shows. It takes some tens of oscillations,
// and so this many steps of the background. tests/python/physics/test_tables.py has the case on
// which the gain is calibrated: its errors pass the tolerance at about 1.2.
constexpr std::size_t kResonantSteps = 300;
constexpr double kResonantGain = 1.13;

// The depth that a message asks for, which leaves room for a transient at the start.
constexpr double kComfortableDepth = 100;
// The adiabatic series is in (M / H x)^2, so ten digits then take five orders.
constexpr double kDepthPerMass = 10;
// Where the adiabatic series has failed, it is tried again this much deeper.
constexpr double kRetryFactor = 1.5;
// The best backgrounds give aH to 1e-13, which this gain turns into 1e-3.
constexpr double kHopelessPhaseGain = 1e10;
// An initial state's phase is 2 x, and aH is known to about 1e-3 of the tolerance. Beyond the first
// of these, times the state's modulation, a finer level checks it. That gains a hundredfold.
constexpr double kPlainStatePhase = 300;
constexpr double kMostStatePhase = 3e4;
// Before the matching time to one k. Any earlier, k / a outweighs the terms that cancel.
constexpr double kCheckedEfolds = 8;

// The adiabatic series gains a factor of about order / 2x with each order.
double first_depth(double tolerance) { return std::max(8.0, -1.05 * std::log(tolerance)); }

// Says how long inflation must last. The advice is the same whichever check a mode fails.
[[noreturn]] void reject_short_inflation(const CoefficientTable& table,
                                         const Wavenumber& wavenumber, double missing_efolds) {
  const bool chosen = table.setup().initial_state.has_value();
  const double total = table.trajectory().end;
  throw Error(
      Reason::kNoVacuum,
      "inflation is too short to start k = " + to_text(wavenumber.k) + "/Mpc in its " +
          (chosen ? "initial_state" : "vacuum") + ": it lasts " + to_text(total, 4) + " e-folds; " +
          start_advice(table.setup(), wavenumber.k, total + missing_efolds) +
          (chosen ? ""
                  : "; or start the fields fast and set initial_state: {basis: kination} for a "
                    "past dominated by kinetic energy"));
}

// The k / aH at the onset that is sure to give a vacuum: well above the heaviest field's M / H.
double comfortable_depth(CoefficientTable& table, const Excitations& excitations, Budget& budget) {
  const Segment& first = table.segment(excitations.onset(), false, budget);
  return std::max(kComfortableDepth, kDepthPerMass * first.scalar_frequency);
}

}  // namespace

double earliest_time(CoefficientTable& table, const Excitations& excitations,
                     const Wavenumber& wavenumber, Budget& budget) {
  const std::optional<InitialState>& state = table.setup().initial_state;
  if (!state) {
    const double ln_depth = wavenumber.ln_k - excitations.ln_aH_onset();
    if (ln_depth < std::log(kLeastOnsetDepth)) {
      reject_short_inflation(table, wavenumber,
                             std::log(comfortable_depth(table, excitations, budget)) - ln_depth);
    }
    return excitations.onset();
  }
  const double start = table.start(budget);
  if (!state->k_over_a) {
    return start;
  }
  const double time = wavenumber.ln_k + wavenumber.ln_hubble_scale - std::log(*state->k_over_a);
  if (time < start) {
    reject_short_inflation(table, wavenumber, start - time);
  }
  if (time > table.end().efolds) {
    throw Error(Reason::kInsideHorizon, "k = " + to_text(wavenumber.k) +
                                            "/Mpc reaches initial_state.k_over_a after the end");
  }
  return time;
}

double ln_mode_unit(const Wavenumber& wavenumber, const BackgroundState& now) {
  return 1.5 * (wavenumber.ln_k - now.efolds) - 0.5 * std::log(now.hubble) +
         wavenumber.ln_hubble_scale - std::log(2 * std::numbers::pi);
}

double mode_allowance(const Setup& setup, const AdjointSolutions& solutions) {
  return setup.precision.work * (1e9 + 1e5 * static_cast<double>(solutions.values.size()));
}

double Amplitudes::product(std::size_t f, std::size_t g) const {
  const std::size_t n = fields;
  const std::span<const double> a = envelope(f);
  const std::span<const double> b = envelope(g);
  // Re(a_f* a_g) + Im(a_f* b_g + a_g* b_f) / 2.
  double sum = 0;
  for (std::size_t i = 0; i < n; ++i) {
    sum += a[i] * b[i] + a[n + i] * b[n + i] +
           (a[i] * b[3 * n + i] - a[n + i] * b[2 * n + i] + b[i] * a[3 * n + i] -
            b[n + i] * a[2 * n + i]) /
               2;
  }
  return sum;
}

double Amplitudes::power(std::size_t f, std::size_t g) const {
  const double value = product(f, g);
  return std::copysign(std::exp(ln_scale[f] + ln_scale[g] + std::log(std::abs(value))), value);
}

ModeSolver::ModeSolver(CoefficientTable& table, const Excitations& excitations, ModeOptions options,
                       Budget& budget, TransferMatrices* transfers)
    : table_(table),
      excitations_(excitations),
      options_(options),
      budget_(budget),
      propagator_(table, options, budget),
      transfers_(transfers) {
  if (const std::optional<InitialState>& state = table.setup().initial_state) {
    chosen_state_.emplace(*state);
  }
}

const Amplitudes& ModeSolver::solve(Superhorizon& shared, const Wavenumber& wavenumber) {
  const double start = earliest(wavenumber);
  const double phase_gain =
      options_.sector == Sector::kTensor
          ? 0
          : excitations_.phase_gain(wavenumber.ln_k, start,
                                    error_budget::kEachVacuum * options_.promised);
  if (phase_gain > kHopelessPhaseGain) {
    throw Error(
        Reason::kTolerance,
        "a jump in V or the metric excites k = " + to_text(wavenumber.k) +
            "/Mpc too deep inside the horizon to hold its phase; smooth the jump, as with tanh");
  }
  const Superhorizon::MatchingTime matching =
      shared.evaluate(wavenumber.ln_k, start, options_.tolerance, budget_, solutions_);
  const double x = propagator_.instant(wavenumber.ln_k, matching.time).x;
  finish(matching.time, wavenumber);
  // The first output, over what it would be if the fields were massless until the matching time.
  const double ln_gain = solutions_.ln_scale[0] - matching.ln_gradient +
                         std::log(amplitudes_.product(0, 0) * x * x * x) / 2;
  const Trajectory& trajectory = table_.trajectory();
  const bool may_resonate =
      solutions_.fields > 1 &&
      trajectory.step_at(matching.time) > trajectory.step_at(amplitudes_.time) + kResonantSteps;
  const double plain_gain = may_resonate ? kResonantGain : error_budget::kPlainGain;
  amplitudes_.ill_conditioned =
      phase_gain > error_budget::kPlainGain ||
      (chosen_state_ && chosen_state_->modulation() * instant_.x > kPlainStatePhase) ||
      (x < 1 && !(std::abs(ln_gain) < std::log(plain_gain))) ||
      is_amplified(amplitudes_.envelope(0).first(2 * solutions_.fields), *instant_.segment,
                   options_.tolerance) ||
      shared.is_ill_conditioned(
          matching, std::max(amplitudes_.time, matching.time - kCheckedEfolds), budget_);
  return amplitudes_;
}

const Amplitudes& ModeSolver::solve(const AdjointSolutions& solutions, double time,
                                    const Wavenumber& wavenumber) {
  solutions_ = solutions;
  return finish(time, wavenumber);
}

const Amplitudes& ModeSolver::finish(double time, const Wavenumber& wavenumber) {
  const Budget::Task task(budget_, "a mode", mode_allowance(table_.setup(), solutions_));
  ++propagator_.counts().modes;
  if (chosen_state_) {
    reach_chosen_state(time, wavenumber, *chosen_state_);
  } else {
    reach_vacuum(time, wavenumber);
  }
  const double ln_unit = ln_mode_unit(wavenumber, table_.end());
  amplitudes_.fields = solutions_.fields;
  amplitudes_.ln_scale = solutions_.ln_scale;
  for (double& ln_scale : amplitudes_.ln_scale) {
    ln_scale += ln_unit;
  }
  return amplitudes_;
}

void ModeSolver::advance(double ln_k, double from, double to) {
  if (transfers_ != nullptr && to < from) {
    transfers_->advance(solutions_, ln_k, from, to, propagator_, budget_);
  } else {
    propagator_.advance(solutions_, ln_k, from, to);
  }
}

void ModeSolver::reach_vacuum(double time, const Wavenumber& wavenumber) {
  const double ln_k = wavenumber.ln_k;
  const double onset = earliest(wavenumber);
  const double quiet = excitations_.quiet_before(ln_k);
  double depth = first_depth(options_.tolerance);
  while (true) {
    instant_ = propagator_.instant(ln_k, time);
    // The series is in the mass over x too, unless a heavy field is solved for directly.
    const double mass =
        propagator_.slaves_heavy(instant_, 1) ? 0 : instant_.segment->frequency(options_.sector);
    double wanted = std::max(depth, 2.5 * mass);
    if (time <= onset || (time <= quiet && instant_.x >= 0.9 * wanted)) {
      const bool room = propagator_.has_room_for_vacuum(instant_, time);
      const auto found = [&](double tolerance) {
        return propagator_.find_envelopes(solutions_, ln_k, time, tolerance, amplitudes_.envelopes);
      };
      if (room && (found(options_.tolerance) ||
                   (time <= onset && found(options_.promised * error_budget::kVacuumAmbiguity /
                                           error_budget::kEachVacuum)))) {
        amplitudes_.time = time;
        return;
      }
      if (time <= onset) {
        break;
      }
      depth = room ? kRetryFactor * instant_.x : depth;
      wanted = room ? depth : std::numeric_limits<double>::infinity();
    }
    // The wanted depth may change with the segment, so look again at its edge.
    const double deeper = time - std::max(std::log(wanted / instant_.x), 0.0);
    const double stop = std::max(onset, std::min(quiet, std::max(deeper, instant_.segment->early)));
    advance(ln_k, time, stop);
    time = stop;
  }
  const double needed = comfortable_depth(table_, excitations_, budget_);
  if (instant_.x > 1000 * needed) {
    throw Error(Reason::kTolerance, "no adiabatic vacuum was found for k = " +
                                        to_text(wavenumber.k) + "/Mpc to this tolerance");
  }
  reject_short_inflation(table_, wavenumber, std::max(1.0, std::log(needed / instant_.x)));
}

void ModeSolver::reach_chosen_state(double time, const Wavenumber& wavenumber,
                                    BogoliubovState& state) {
  const double start = earliest(wavenumber);
  advance(wavenumber.ln_k, time, start);
  instant_ = propagator_.instant(wavenumber.ln_k, start);
  const double x = instant_.x;
  state.set(wavenumber.k, std::exp(wavenumber.ln_k + wavenumber.ln_hubble_scale - start) / x, x);
  if (state.modulation() * x > kMostStatePhase) {
    throw Error(
        Reason::kTolerance,
        "initial_state is set at k/aH = " + to_text(x, 3) + " for k = " + to_text(wavenumber.k) +
            "/Mpc, too deep to hold the phase of beta; make beta fall with k, or set k_over_a");
  }
  amplitudes_.time = start;
  amplitudes_.envelopes.resize(2 * solutions_.values.size());
  const std::size_t width = 4 * solutions_.fields;
  for (std::size_t column = 0; column < solutions_.columns(); ++column) {
    to_wave(solutions_.state(column), x, instant_.epsilon);
    state.amplitude(solutions_.state(column),
                    std::span(amplitudes_.envelopes).subspan(column * width, width));
  }
}

void ModeSolver::write_partner(std::size_t output, bool imaginary, std::span<double> state) {
  if (chosen_state_) {
    chosen_state_->partner(amplitudes_.envelope(output), imaginary, state);
  } else {
    real_part(amplitudes_.envelope(output), imaginary ? 0 : -std::numbers::pi / 2, state);
  }
  from_wave(state, instant_.x, instant_.epsilon);
}

}  // namespace mmc
