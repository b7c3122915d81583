#include "libmmc/cosmology/decay_run.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "libmmc/cosmology/averaging.h"
#include "libmmc/cosmology/averaging_conditions.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

// A step's error estimate over the tolerance. The eighth order is a hundred times better than its
// estimate, and a run has a few hundred steps.
constexpr double kDecayStepShare = 1e-2;
constexpr double kStepSafety = 0.9;
constexpr double kLeastStepFactor = 0.2;
constexpr double kMostStepFactor = 3;
// A perturbation may change where the background is at rest, so steps are also limited to this many
// radians or e-foldings of any motion. The method's error is then 1e-6 for each.
constexpr double kLongestPhase = 1.5;
constexpr double kShortestDecayStep = 1e-13;  // e-folds
constexpr double kMostDecaySteps = 5e4;
constexpr double kMostStoredNumbers = 3e7;
constexpr double kMostDecayEfolds = 150;  // a^4 is still finite
// The mass in an oscillation falls as a^-1 in a quartic well, and never faster than a^-3.
constexpr double kMassMemory = 3;
// Of V at the end of inflation: what rounding can leave in the minimum of a long formula.
constexpr double kNegligibleVacuum = 1e-12;
// The share of the density at which a decaying component is dropped.
constexpr double kSpentShare = 1e-12;
// The background follows a heavy field's energy only to the square of its step tolerance, 1e-8.
constexpr double kSettledShare = 1e-15;
// A mass or a rate over H at which a component can only go on falling.
constexpr double kSettledRate = 10;
// Of a field's value: an oscillation smaller than this has too few digits to tabulate.
constexpr double kUnresolvedAmplitude = 1e-10;
constexpr double kFieldRounding = 100 * std::numeric_limits<double>::epsilon();

[[noreturn]] void reject_reheating(const std::string& message) {
  throw Error(Reason::kBadReheating, message);
}

[[noreturn]] void refuse_averaging(const std::string& fault) {
  reject_reheating("reheating.decay cannot follow this model: " + fault +
                   ". Give that field a larger rate, or give reheating by w and T_GeV");
}

class DecayIntegrator {
 public:
  DecayIntegrator(DecayStepper& stepper, Vector state, Budget& budget)
      : stepper_(stepper),
        equations_(stepper.equations()),
        functions_(equations_.functions()),
        now_(equations_.universe()),
        budget_(budget),
        precision_(functions_.setup().precision),
        state_(std::move(state)),
        era_(std::make_shared<Era>(Era{{whole_space(functions_.fields()), {}, {}}})) {}

  DecayRun run(double least_density) {
    observe(0);
    negligible_vacuum_ = kNegligibleVacuum * now_.density;
    renew_vacuum();
    do {
      review();
      step();
      require_valid();
    } while (now_.density > least_density && !is_all_radiation());
    run_.states.push_back(state_);
    return std::move(run_);
  }

 private:
  [[nodiscard]] const Contents& contents() const { return era_->contents; }
  [[nodiscard]] const std::vector<Eigenstate>& states() const { return contents().fields.states; }

  // Evaluates the universe and the motions, this long after the last time.
  void observe(double elapsed) {
    equations_.rates(*era_, efolds_, state_);
    motions_.resize(states().size());
    if (!motions_.empty() && !contents().fields.level) {
      functions_.evaluate_hessian(now_.phi);
    }
    const double memory = std::exp(-kMassMemory * elapsed);
    for (std::size_t a = 0; a < motions_.size(); ++a) {
      const Eigenstate& state = states()[a];
      Motion& motion = motions_[a];
      motion.displacement =
          state.coordinate(now_.phi.data()) - state.coordinate(contents().fields.vacuum.data());
      motion.speed = state.coordinate(now_.velocity.data());
      motion.inertia =
          functions_.curved() ? state.between(now_.metric.data(), now_.phi.size(), state) : 1;
      motion.curvature = contents().fields.level ? 0 : functions_.hessian(state, state);
      motion.mass =
          std::max(memory * motion.mass, std::sqrt(std::abs(motion.curvature) / motion.inertia));
      motion.rate = state.rate(now_.decay_rates.data());
    }
  }

  // Each eigenstate of the new contents remembers the mass of the nearest old one.
  void change_contents(Contents next) {
    std::vector<Motion> motions(next.fields.states.size());
    for (std::size_t b = 0; b < motions.size() && !functions_.independent(); ++b) {
      const Vector direction = next.fields.states[b].moved(Vector(functions_.fields()), 1);
      const auto nearest = std::ranges::max_element(states(), {}, [&](const Eigenstate& old) {
        return std::abs(old.coordinate(direction.data()));
      });
      motions[b] = motions_[static_cast<std::size_t>(nearest - states().begin())];
    }
    // Independent fields keep their order.
    for (std::size_t a = 0, b = 0; b < motions.size() && functions_.independent(); ++a) {
      if (states()[a].components[0].field == next.fields.states[b].components[0].field) {
        motions[b++] = motions_[a];
      }
    }
    motions_ = std::move(motions);
    era_ = std::make_shared<Era>(Era{std::move(next)});
    observe(0);
  }

  void renew_vacuum() {
    if (states().empty() || contents().fields.level) {
      return;
    }
    Contents next = contents();
    next.fields =
        find_vacuum(functions_, next.fields, Vector(now_.phi), negligible_vacuum_, budget_);
    change_contents(std::move(next));
  }

  // Changes what the universe is made of, where that is due.
  void review() {
    for (std::size_t f = 0; f < contents().fluids.size(); ++f) {
      if (now_.fluids[f].energy < kSpentShare * now_.density &&
          now_.fluids[f].rate > kSettledRate * now_.hubble) {
        contents().fluids[f]->death = efolds_;
      }
    }
    if (era_->transition && efolds_ < transition_end()) {
      return;
    }
    if (era_->transition) {
      change_contents(era_->transition->after);
      next_review_ = 0;
      steps_waited_ = 0;
    }
    const double fast = averaging_frequency(precision_.tolerance) * now_.hubble;
    if (steps_waited_++ < next_review_ ||
        std::ranges::none_of(
            motions_,
            [&](const Motion& motion) { return motion.mass >= fast || has_settled(motion); })) {
      next_review_ = std::max(next_review_, steps_waited_);
      return;
    }
    renew_vacuum();
    hold_settled(fast);
    if (std::optional<Transition> transition =
            start_transition(equations_, *era_, efolds_, state_, motions_, obstacle_, budget_)) {
      era_ = std::make_shared<Era>(Era{contents(), std::move(transition)});
    }
    // Waiting a tenth longer each time keeps the cost of failures in proportion.
    next_review_ = steps_waited_ + steps_waited_ / 10 + 10;
    observe(0);
  }

  [[nodiscard]] double transition_end() const {
    return era_->transition->start + era_->transition->length;
  }

  // The rate at which a damped oscillator loses energy, to within a factor of two.
  [[nodiscard]] bool is_decaying(const Motion& motion) const {
    return std::min(motion.rate, motion.mass * motion.mass / motion.rate) >
           kSettledRate * now_.hubble;
  }

  [[nodiscard]] bool has_settled(const Motion& motion) const {
    const bool heavy = motion.curvature > 0 && motion.mass > kSettledRate * now_.hubble;
    return heavy && motion.energy() < kSettledShare * now_.density &&
           (run_.steps.empty() || is_decaying(motion));
  }

  // Holds at the vacuum the fields that inflation has left there, or that have decayed.
  void hold_settled(double fast) {
    Contents next = contents();
    std::vector<bool> settled(motions_.size());
    for (std::size_t a = 0; a < motions_.size(); ++a) {
      const Motion& motion = motions_[a];
      const double unresolved = kUnresolvedAmplitude * states()[a].magnitude(now_.phi) +
                                kFieldRounding * kFieldRounding * now_.hubble;
      settled[a] = has_settled(motion) || (motion.mass >= fast && motion.curvature > 0 &&
                                           motion.amplitude() <= unresolved);
      if (settled[a]) {
        next.held.push_back({states()[a], motion.curvature});
      }
    }
    if (next.held.size() == contents().held.size()) {
      return;
    }
    next.fields = without(functions_, next.fields, settled, now_.phi);
    equations_.rates(Era{next}, efolds_, state_);
    if (!valley_fault(functions_, next, now_, kNegligibleCoupling)) {
      change_contents(std::move(next));
    }
  }

  void step() {
    double quickest = 3;  // Hubble friction
    for (const Motion& motion : motions_) {
      quickest = std::max({quickest, motion.mass / now_.hubble, 3 + motion.rate / now_.hubble});
    }
    length_ = std::min(length_, kLongestPhase / quickest);
    const double hubble = now_.hubble;
    const double comoving_density = now_.density * std::exp(4 * efolds_);
    while (true) {
      const bool last = era_->transition && efolds_ + length_ >= transition_end();
      const DecayStep step{era_, efolds_, last ? transition_end() - efolds_ : length_};
      const Vector& next = stepper_.advance(step, state_);
      const double ratio = error_ratio(next, stepper_.error(step.length), hubble, comoving_density);
      const double factor =
          std::clamp(kStepSafety * std::pow(ratio, -1.0 / 8), kLeastStepFactor, kMostStepFactor);
      length_ = last && ratio <= 1 ? length_ : factor * step.length;
      if (ratio <= 1) {
        efolds_ = last ? transition_end() : efolds_ + step.length;
        run_.steps.push_back(step);
        run_.states.push_back(std::exchange(state_, next));
        observe(step.length);
        return;
      }
      if (length_ < kShortestDecayStep) {
        reject_reheating("V, the metric or a decay rate is singular" + when() +
                         "; smooth it, or give reheating by w and T_GeV");
      }
    }
  }

  // Each field's error is measured against its own motion, since the smallest may come to dominate.
  [[nodiscard]] double error_ratio(const Vector& next, const Vector& error, double hubble,
                                   double comoving_density) const {
    const double tolerance = kDecayStepShare * std::clamp(precision_.tolerance, 1e-9, 1e-4);
    const std::size_t n = functions_.fields();
    double sum = 0;
    double worst = std::abs(error.back()) / (tolerance * (next.back() + comoving_density));
    for (std::size_t a = 0; a < motions_.size(); ++a) {
      const Eigenstate& state = states()[a];
      const double frequency = std::max(motions_[a].mass, hubble);
      const double size =
          std::max(std::hypot(motions_[a].speed, frequency * motions_[a].displacement),
                   std::abs(state.coordinate(&next[n])));
      const double allowed =
          tolerance * size + kFieldRounding * frequency * (state.magnitude(state_) + hubble);
      worst = std::max(worst, std::hypot(state.coordinate(&error[n]),
                                         frequency * state.coordinate(error.data())) /
                                  allowed);
    }
    for (const std::shared_ptr<Fluid>& fluid :
         (era_->transition ? era_->transition->after : contents()).fluids) {
      const double noise =
          kFieldRounding * fluid->state.magnitude(state_) / fluid->orbits.amplitude;
      worst = std::max(worst, std::abs(error[fluid->slot]) / (tolerance + noise));
    }
    for (const double value : error) {
      sum += value;
    }
    return std::isfinite(sum) ? worst : std::numeric_limits<double>::infinity();
  }

  [[nodiscard]] std::string when() const {
    return ", " + to_text(efolds_, 3) + " e-folds after inflation";
  }

  void require_valid() {
    if (const auto table = functions_.potential().table_left(now_.phi)) {
      throw Error(Reason::kOutsideTable, "the fields have left the table of " + in_quotes(*table) +
                                             when() + "; extend it through the minimum");
    }
    for (std::size_t i = 0; i < now_.decay_rates.size(); ++i) {
      if (now_.decay_rates[i] < 0) {
        reject_reheating("the decay rate of " + in_quotes(functions_.setup().field_names[i]) +
                         " is negative" + when() + "; keep it positive");
      }
    }
    std::optional<std::string> fault = valley_fault(functions_, contents(), now_, kLargestNeglect);
    if (!fault) fault = fluid_fault(functions_, contents(), now_);
    if (fault) {
      refuse_averaging(*fault);
    }
    require_empty_vacuum();
    require_progress();
  }

  [[nodiscard]] bool vacuum_dominates() const {
    const double energy = contents().fields.has_vacuum ? contents().fields.vacuum_energy : 0;
    return energy < 0 ? now_.density < -energy : now_.density - energy < kLargestNeglect * energy;
  }

  void require_empty_vacuum() {
    if (vacuum_dominates() && !era_->transition) {
      renew_vacuum();
    }
    if (vacuum_dominates() && !era_->transition) {
      reject_reheating("the universe never reheats: the fields come to rest at V = " +
                       to_exact_text(contents().fields.vacuum_energy) +
                       ". Subtract that from V, or include and displace the field that removes it");
    }
  }

  void require_progress() const {
    if (efolds_ > kMostDecayEfolds) {
      reject_reheating("the universe never reheats: it is still expanding quickly" + when() +
                       "; if inflation resumes, use end.last");
    }
    const double most =
        std::min(kMostDecaySteps, kMostStoredNumbers / static_cast<double>(state_.size()));
    if (static_cast<double>(run_.steps.size()) < most * precision_.work) {
      return;
    }
    for (std::size_t a = 0; a < motions_.size(); ++a) {
      if (motions_[a].rate > motions_[a].mass + kSettledRate * now_.hubble) {
        reject_reheating("the decay rate of " + name_of(functions_, states()[a]) +
                         " is far above its mass, so it acts as friction and not as a decay; lower "
                         "it, or set it to 0");
      }
    }
    refuse_averaging(
        (obstacle_.empty() ? "a field oscillates in a well that is not smooth" : obstacle_) +
        ", and following every oscillation takes more than precision.work allows");
  }

  // A field that is frozen on a slope may yet dominate, however little energy it has.
  [[nodiscard]] bool is_all_radiation() const {
    if (era_->transition || now_.density - now_.radiation > 100 * kSpentShare * now_.density ||
        std::ranges::any_of(contents().fluids,
                            [](const auto& fluid) { return std::isinf(fluid->death); })) {
      return false;
    }
    for (std::size_t a = 0; a < motions_.size(); ++a) {
      if (states()[a].along(now_.force.data()) != 0 && !is_decaying(motions_[a]) &&
          now_.potential != 0) {
        return false;
      }
    }
    return !contents().fields.has_vacuum || contents().fields.vacuum_energy == 0;
  }

  DecayStepper& stepper_;
  DecayEquations& equations_;
  FieldFunctions& functions_;
  const Universe<double>& now_;
  Budget& budget_;
  const Precision& precision_;

  DecayRun run_;
  double efolds_ = 0;
  Vector state_;
  std::shared_ptr<const Era> era_;
  std::vector<Motion> motions_;
  double length_ = 0.1;
  double negligible_vacuum_ = 0;
  std::size_t steps_waited_ = 0;  // since the last transition
  std::size_t next_review_ = 0;
  std::string obstacle_;
};

}  // namespace

Vector decay_state(const BackgroundState& now) {
  const std::size_t n = now.phi.size();
  Vector state = now.phi;
  state.resize(decay_state_size(n));
  add_scaled(std::span(state).subspan(n, n), now.hubble, now.velocity);
  return state;
}

DecayRun integrate_decays(DecayStepper& stepper, Vector state, double least_density,
                          Budget& budget) {
  return DecayIntegrator(stepper, std::move(state), budget).run(least_density);
}

DecayRun repeat_steps(DecayStepper& stepper, std::vector<DecayStep> steps, Vector state) {
  DecayRun run{std::move(steps), {std::move(state)}};
  run.states.reserve(run.steps.size() + 1);
  for (const DecayStep& step : run.steps) {
    run.states.push_back(stepper.advance(step, run.states.back()));
  }
  return run;
}

}  // namespace mmc
