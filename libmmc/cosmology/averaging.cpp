#include "libmmc/cosmology/averaging.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "libmmc/cosmology/averaging_conditions.h"
#include "libmmc/support/error_budget.h"

namespace mmc {
namespace {

// In radians. The transition's weight then passes 3e-6 of a ripple at twice the frequency.
constexpr double kTransitionPhase = 30;
// Coupled oscillations are averaged together unless their frequencies differ by this factor, which
// is beyond the 1:1 and 2:1 resonances. It also bounds the cost of a shared transition.
constexpr double kFrequencyGap = 3;
// Gamma / m up to which a decay is averaged. A faster one is over within 60 oscillations.
constexpr double kMostDamping = 0.1;
// Gamma / H at which a fluid has decayed to 1e-7.
constexpr double kDecayedRate = 30;

class TransitionBuilder {
 public:
  TransitionBuilder(DecayEquations& equations, const Era& era, double efolds, const Vector& state,
                    std::span<const Motion> motions, Budget& budget)
      : equations_(equations),
        functions_(equations.functions()),
        era_(era),
        efolds_(efolds),
        state_(state),
        motions_(motions),
        budget_(budget) {
    equations.rates(era, efolds, state);
    phi_ = equations.universe().phi;
    hubble_ = equations.universe().hubble;
    least_frequency_ = averaging_frequency(functions_.setup().precision.tolerance) * hubble_;
  }

  std::optional<Transition> build() {
    std::vector<std::size_t> order(motions_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](std::size_t a) { return std::pair(-motions_[a].mass, a); });
    std::vector<std::size_t> group;
    for (std::size_t i = 0; i < order.size() && motions_[order[i]].mass >= least_frequency_; ++i) {
      group.push_back(order[i]);
      const double next = i + 1 < order.size() ? motions_[order[i + 1]].mass : 0;
      const bool complete =
          functions_.independent()
              ? next < std::max(least_frequency_, motions_[order[0]].mass / kFrequencyGap)
              : next < motions_[order[i]].mass / kFrequencyGap;
      if (std::optional<Transition> transition = complete ? attempt(group) : std::nullopt) {
        return transition;
      }
    }
    return std::nullopt;
  }

  std::string obstacle;

 private:
  std::optional<Transition> attempt(std::vector<std::size_t> group) {
    Transition transition = outline(group);
    std::vector<std::shared_ptr<Fluid>> fluids = make_fluids(transition, group);
    if (std::ranges::find(fluids, nullptr) != fluids.end()) {
      // Independent fields need not wait for each other.
      std::size_t a = 0;
      std::erase_if(group, [&](std::size_t) { return !fluids[a++]; });
      std::erase(fluids, nullptr);
      if (!functions_.independent() || group.empty()) {
        return std::nullopt;
      }
      transition = outline(group);
    }
    for (const std::shared_ptr<Fluid>& fluid : fluids) {
      fluid->slot = 2 * functions_.fields() + transition.after.fluids.size();
      transition.after.fluids.push_back(fluid);
      transition.after.held.push_back(
          {fluid->state, fluid->stiffness / (2 * fluid->orbits.amplitude)});
      transition.length =
          std::max(transition.length, kTransitionPhase * hubble_ / fluid->orbits.frequency);
    }
    if (std::optional<std::string> fault =
            averaging_fault(equations_, era_, transition, state_, budget_)) {
      obstacle = *fault;
      return std::nullopt;
    }
    return transition;
  }

  // A transition without its fluids.
  Transition outline(std::span<const std::size_t> group) {
    const Contents& contents = era_.contents;
    Transition transition{contents, {}, {}, efolds_};
    std::vector<bool> removed(motions_.size());
    for (const std::size_t a : group) {
      removed[a] = true;
      transition.states.push_back(contents.fields.states[a]);
    }
    transition.after.fields = without(functions_, contents.fields, removed, phi_);
    transition.after.fields.project(phi_.data(), transition.base);
    if (!functions_.separable()) {
      // The slower fields shift the minimum a little.
      for (const Eigenstate& state : transition.states) {
        state.move(transition.base.data(),
                   descend(functions_, transition.base, {&state, 1})[0].value_or(0));
      }
    }
    return transition;
  }

  // Null for each that cannot be a fluid yet.
  std::vector<std::shared_ptr<Fluid>> make_fluids(const Transition& transition,
                                                  std::span<const std::size_t> group) {
    std::vector<std::optional<Orbits>> orbits = tabulate_orbits(
        functions_, transition.base, transition.states, oscillations(transition, group), budget_);
    std::vector<std::shared_ptr<Fluid>> fluids(group.size());
    Vector reach(group.size());
    for (std::size_t a = 0; a < group.size(); ++a) {
      const Eigenstate& state = transition.states[a];
      const Motion& motion = motions_[group[a]];
      if (motion.rate > kMostDamping * motion.mass) {
        obstacle = name_of(functions_, state) + " has a decay rate that is not well below its mass";
      } else if (!orbits[a] || !outlasts_decay(*orbits[a], motion.rate)) {
        obstacle = name_of(functions_, state) + " does not oscillate quickly in one smooth well";
      } else {
        reach[a] = orbits[a]->amplitude;
        fluids[a] = std::make_shared<Fluid>(Fluid{state, std::move(*orbits[a]), 0, efolds_});
        fluids[a]->inertia = functions_.inertia(transition.base, state, state);
      }
    }
    for (const double side : {1.0, -1.0}) {
      const auto heights =
          functions_.heights(transition.base, transition.states, scaled(side, reach));
      for (std::size_t a = 0; a < group.size(); ++a) {
        if (fluids[a]) {
          fluids[a]->stiffness += side * heights[a].slope;
          fluids[a]->height += heights[a].value / 2;
        }
      }
    }
    return fluids;
  }

  std::vector<Oscillation> oscillations(const Transition& transition,
                                        std::span<const std::size_t> group) {
    Vector displacements;
    for (const Eigenstate& state : transition.states) {
      displacements.push_back(state.coordinate(phi_.data()) -
                              state.coordinate(transition.base.data()));
    }
    const auto heights = functions_.heights(transition.base, transition.states, displacements);
    std::vector<Oscillation> found;
    for (std::size_t a = 0; a < group.size(); ++a) {
      const Motion& motion = motions_[group[a]];
      found.push_back({heights[a].value + motion.inertia * motion.speed * motion.speed / 2,
                       motion.amplitude(), least_frequency_,
                       rate_follows_orbit(transition, transition.states[a], motion.amplitude())});
    }
    return found;
  }

  // Whether a rate depends on its own oscillation, and on none of the fields that remain.
  bool rate_follows_orbit(const Transition& transition, const Eigenstate& state, double amplitude) {
    if (!functions_.rates_vary()) {
      return false;
    }
    const double resting = state.rate(functions_.decay_rates(transition.base).data());
    bool varies = false;
    for (const double x : {amplitude, -amplitude}) {
      varies =
          state.rate(functions_.decay_rates(state.moved(transition.base, x)).data()) != resting ||
          varies;
      Vector slope(phi_.size());
      for (const FieldFunctions::VaryingRate& rate : functions_.varying_rates()) {
        Vector has_it(phi_.size());
        for (const std::size_t field : rate.fields) {
          has_it[field] = 1;
        }
        add_scaled(slope, state.rate(has_it.data()), rate.gradient);
      }
      if (std::ranges::any_of(transition.after.fields.states, [&](const Eigenstate& slow) {
            return slow.along(slope.data()) != 0;
          })) {
        return false;
      }
    }
    return varies;
  }

  // Whether the fluid will have decayed before its orbits split between several minima.
  [[nodiscard]] bool outlasts_decay(const Orbits& orbits, double rate) const {
    if (std::isinf(orbits.least_action)) {
      return true;
    }
    const double fall = orbits.energy.at(orbits.least_action).value - orbits.energy.at(0).value;
    return (orbits.rate ? std::exp(orbits.rate->at(orbits.least_action).value) : rate) >
           kDecayedRate * hubble_ * std::exp(fall / 2);
  }

  DecayEquations& equations_;
  FieldFunctions& functions_;
  const Era& era_;
  double efolds_;
  const Vector& state_;
  std::span<const Motion> motions_;
  Budget& budget_;
  Vector phi_;
  double hubble_ = 0;
  double least_frequency_ = 0;
};

}  // namespace

// Averaging leaves out terms of order (H / frequency)^2, and its cost grows as the frequency.
double averaging_frequency(double tolerance) {
  return std::clamp(1 / std::sqrt(error_budget::kOtherResults * tolerance), 50.0, 1000.0);
}

std::optional<Transition> start_transition(DecayEquations& equations, const Era& era, double efolds,
                                           const Vector& state, std::span<const Motion> motions,
                                           std::string& obstacle, Budget& budget) {
  TransitionBuilder builder(equations, era, efolds, state, motions, budget);
  std::optional<Transition> transition = builder.build();
  obstacle = builder.obstacle;
  return transition;
}

}  // namespace mmc
