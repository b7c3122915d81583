#include "libmmc/cosmology/averaging_conditions.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "libmmc/support/text.h"

namespace mmc {
namespace {

using Fault = std::optional<std::string>;

// Relative differences below this may be rounding.
constexpr double kRoundingLevel = 1e-13;
// An amplitude at which V is in its final power law: of the present one, and of the field's value.
constexpr double kLateAmplitude = 1e-10;
constexpr double kResolvedAmplitude = 1e-6;

// The parts of f(+1) and f(-1) that are even and odd.
struct Parity {
  template <typename Function>
  explicit Parity(const Function& f) {
    const double plus = f(1.0);
    const double minus = f(-1.0);
    even = (plus + minus) / 2;
    odd = (plus - minus) / 2;
  }
  double even;
  double odd;
};

bool negligible(double share) { return std::abs(share) <= kNegligibleCoupling; }

class TransitionCheck {
 public:
  TransitionCheck(DecayEquations& equations, const Era& era, const Transition& transition,
                  const Vector& state)
      : equations_(equations),
        functions_(equations.functions()),
        era_(era),
        transition_(transition),
        state_(state),
        base_(transition.base),
        fluids_(std::span(transition.after.fluids).last(transition.states.size())) {}

  Fault run(Budget& budget) {
    equations_.rates(Era{era_.contents, transition_}, transition_.start, state_);
    hubble_ = equations_.universe().hubble;
    now_ = equations_.universe_after();
    Fault fault = valley_fault(functions_, transition_.after, now_, kNegligibleCoupling);
    const auto n = static_cast<double>(base_.size());
    for (std::size_t a = 0; !fault && a < fluids_.size(); ++a) {
      budget.spend(functions_.independent() ? 10 * n : 300 * n * n);
      fault = fault_of(a);
    }
    return fault;
  }

 private:
  Fault fault_of(std::size_t a) {
    const Fluid& fluid = *fluids_[a];
    const auto says = [&](const char* text) { return name_of(functions_, fluid.state) + text; };
    if (functions_.rates_vary() && !leaves_rates_alone(fluid)) {
      return says(" changes a decay rate as it oscillates");
    }
    if (functions_.independent()) {
      return std::nullopt;
    }
    if (functions_.curved() && !is_orthogonal(fluid)) {
      return says(" is mixed with another field by the metric");
    }
    if (!keeps_its_shape(fluid)) {
      return says(" oscillates in a well whose shape depends on another field");
    }
    if (!ignores_older_fluids(a)) {
      return says(" owes part of its mass to another field's oscillation");
    }
    for (std::size_t b = 0; b < fluids_.size(); ++b) {
      if (b != a && !(keeps_its_energy(a, b) && decays_alone(fluid, *fluids_[b]))) {
        return says(" exchanges energy with ") + name_of(functions_, fluids_[b]->state);
      }
    }
    return std::nullopt;
  }

  [[nodiscard]] Vector turning_point(const Fluid& fluid, double side) const {
    return fluid.state.moved(base_, side * fluid.orbits.amplitude);
  }

  [[nodiscard]] const Universe<double>::FluidState& present(std::size_t a) const {
    return now_.fluids[now_.fluids.size() - fluids_.size() + a];
  }

  // Rates are taken at the centre of an oscillation, except a tabulated one along its own.
  bool leaves_rates_alone(const Fluid& fluid) {
    const Vector resting = functions_.decay_rates(base_);
    Vector shift = scaled(-1, resting);
    for (const double side : {1.0, -1.0}) {
      add_scaled(shift, 0.5, functions_.decay_rates(turning_point(fluid, side)));
    }
    const auto unchanged = [&](const Eigenstate& state) {
      return negligible(state.rate(shift.data()) / std::max(hubble_, state.rate(resting.data())));
    };
    const auto fluid_unchanged = [&](const std::shared_ptr<Fluid>& other) {
      return std::isfinite(other->death) || (other.get() == &fluid && fluid.orbits.rate) ||
             (unchanged(other->state) &&
              other->state.rate(shift.data()) <= other->state.rate(resting.data()));
    };
    return std::ranges::all_of(transition_.after.fields.states, unchanged) &&
           std::ranges::all_of(transition_.after.fluids, fluid_unchanged);
  }

  // Mixing by the metric, and a ripple in a slow field's inertia, act at second order.
  bool is_orthogonal(const Fluid& fluid) {
    const Eigenstate& own = fluid.state;
    for (const double side : {0.0, 1.0, -1.0}) {
      const Vector phi = turning_point(fluid, side);
      const auto mixes = [&](const Eigenstate& other) {
        return !negligible(
            std::pow(functions_.inertia(phi, own, other), 2) /
            (functions_.inertia(phi, own, own) * functions_.inertia(phi, other, other)));
      };
      const auto disturbs = [&](const Eigenstate& slow) {
        const double ripple =
            functions_.inertia(phi, slow, slow) / functions_.inertia(base_, slow, slow) - 1;
        return mixes(slow) || !(ripple * ripple <= kLargestNeglect);
      };
      if (std::ranges::any_of(transition_.after.fields.states, disturbs) ||
          std::ranges::any_of(fluids_, [&](const auto& other) {
            return other.get() != &fluid && mixes(other->state);
          })) {
        return false;
      }
    }
    return true;
  }

  // For each slow field, the derivatives by it of ln V and ln G at this amplitude.
  std::vector<std::array<double, 2>> modulations(const Eigenstate& state, double amplitude) {
    const std::vector<Eigenstate>& slow = transition_.after.fields.states;
    const std::size_t n = base_.size();
    std::vector<std::array<double, 2>> found(slow.size());
    double stiffness = 0;
    Vector metric;
    Vector slopes;
    for (const double side : {1.0, -1.0}) {
      const Vector phi = state.moved(base_, side * amplitude);
      stiffness += side * state.along(functions_.gradient(phi).data());
      functions_.evaluate_hessian(phi);
      if (functions_.curved()) {
        functions_.metric(phi, metric, slopes);
      }
      for (std::size_t b = 0; b < slow.size(); ++b) {
        found[b][0] += side * functions_.hessian(state, slow[b]);
        for (const Eigenstate::Component& c :
             std::span(slow[b].components).first(metric.empty() ? 0 : slow[b].components.size())) {
          found[b][1] += c.vector * state.between(&slopes[c.field * n * n], n, state) /
                         (2 * state.between(metric.data(), n, state));
        }
      }
    }
    for (std::array<double, 2>& entry : found) {
      entry[0] /= stiffness;
    }
    return found;
  }

  // The slow fields may only multiply V and G along the orbit. A modulation matters beside 1 in
  // Planck units, where it rivals the inflaton's zeta, or beside the displacement that it would
  // move.
  bool keeps_its_shape(const Fluid& fluid) {
    const Subspace& slow = transition_.after.fields;
    const auto early = modulations(fluid.state, fluid.orbits.amplitude);
    const auto late =
        modulations(fluid.state, std::max(kLateAmplitude * fluid.orbits.amplitude,
                                          kResolvedAmplitude * fluid.state.magnitude(base_)));
    for (std::size_t b = 0; b < slow.states.size(); ++b) {
      const double displacement = std::abs(slow.states[b].coordinate(base_.data()) -
                                           slow.states[b].coordinate(slow.vacuum.data()));
      const double floor = displacement > 0 ? std::min(displacement, 1.0) : 1;
      for (const std::size_t part : {0, 1}) {
        if (!negligible((early[b][part] - late[b][part]) / (std::abs(late[b][part]) + floor))) {
          return false;
        }
      }
    }
    return true;
  }

  bool ignores_older_fluids(std::size_t a) {
    const Fluid& fluid = *fluids_[a];
    const Parity work([&](double side) {
      Vector state = state_;
      std::ranges::copy(turning_point(fluid, side), state.begin());
      equations_.rates(era_, transition_.start, state);
      return fluid.state.along(equations_.universe().fluid_force.data()) * fluid.orbits.amplitude /
             present(a).energy;
    });
    return negligible(work.odd) && negligible(work.even * work.even);
  }

  // The energy of the new fluids that will last at least as long as this one.
  [[nodiscard]] double lasting_energy(std::size_t a) const {
    double sum = 0;
    for (std::size_t b = 0; b < fluids_.size(); ++b) {
      sum += present(b).rate <= present(a).rate ? present(b).energy : 0;
    }
    return sum;
  }

  // The energy of the coupling of a to b, at their turning points on these sides.
  double coupling(std::size_t a, std::size_t b, double side_a, double side_b) {
    const Eigenstate& state = fluids_[a]->state;
    const Vector alone = turning_point(*fluids_[a], side_a);
    const Vector both = fluids_[b]->state.moved(alone, side_b * fluids_[b]->orbits.amplitude);
    const double force = state.along(functions_.gradient(alone).data());
    const double change = state.along(functions_.gradient(both).data()) - force;
    const double inertia =
        functions_.inertia(both, state, state) / functions_.inertia(alone, state, state);
    return side_a * fluids_[a]->orbits.amplitude * change / 2 +
           present(a).energy * (inertia - 1) / 2;
  }

  // Each term of the coupling moves energy back and forth at its own beat frequency. A quick beat
  // averages out at first order, and a slow one does not.
  bool keeps_its_energy(std::size_t a, std::size_t b) {
    const auto by_b = [&](double side_a) {
      return Parity([&](double side_b) { return coupling(a, b, side_a, side_b); });
    };
    const Parity plus = by_b(1);
    const Parity minus = by_b(-1);
    const double omega_a = fluids_[a]->orbits.frequency;
    const double omega_b = fluids_[b]->orbits.frequency;
    const double slower = std::min(omega_a, omega_b);
    const double energy = std::min(lasting_energy(a), lasting_energy(b));
    const auto harmless = [&](double term, double beat) {
      const double share =
          std::abs(term) / energy * slower / std::clamp(std::abs(beat), hubble_, slower);
      return negligible(std::abs(beat) > slower / 2 ? share * share : share);
    };
    const double secular = (plus.even + minus.even) / 2;  // a^2 b^2
    return negligible(secular / energy) && harmless(secular, omega_a - omega_b) &&
           harmless((plus.odd - minus.odd) / 2, omega_a - omega_b) &&      // a b
           harmless((plus.odd + minus.odd) / 2, 2 * omega_a - omega_b) &&  // a^2 b
           harmless((plus.even - minus.even) / 2, omega_a - 2 * omega_b);  // a b^2
  }

  // Unequal rates of mixed fields turn one eigenstate into another, unless their beat is quicker.
  bool decays_alone(const Fluid& a, const Fluid& b) {
    Vector drag(base_.size());
    b.state.move(drag.data(), 1.0);
    std::ranges::transform(drag, now_.decay_rates, drag.begin(), std::multiplies());
    const double cross = std::abs(a.state.coordinate(drag.data()));
    return cross <= kRoundingLevel * largest_magnitude(drag) ||
           negligible(std::pow(cross / (a.orbits.frequency - b.orbits.frequency), 2));
  }

  DecayEquations& equations_;
  FieldFunctions& functions_;
  const Era& era_;
  const Transition& transition_;
  const Vector& state_;
  const Vector& base_;
  std::span<const std::shared_ptr<Fluid>> fluids_;
  Universe<double> now_;
  double hubble_ = 0;
};

}  // namespace

std::string name_of(const FieldFunctions& functions, const Eigenstate& state) {
  const auto largest = std::ranges::max_element(
      state.components, {}, [](const Eigenstate::Component& c) { return c.vector * c.dual; });
  return in_quotes(functions.setup().field_names[largest->field]);
}

Fault averaging_fault(DecayEquations& equations, const Era& era, const Transition& transition,
                      const Vector& state, Budget& budget) {
  return TransitionCheck(equations, era, transition, state).run(budget);
}

Fault valley_fault(FieldFunctions& functions, const Contents& contents, const Universe<double>& now,
                   double share) {
  if (functions.independent() || contents.fields.states.empty()) {
    return std::nullopt;
  }
  const Vector& force = contents.fields.level ? functions.gradient(now.phi) : now.force;
  const double energy = std::abs(now.potential - contents.fields.vacuum_energy) + now.kinetic;
  const double rounding = kRoundingLevel * largest_magnitude(now.phi);
  for (const HeldState& held : contents.held) {
    const double shift = held.state.along(force.data()) / held.curvature;
    if (!(std::abs(shift) <= rounding || held.curvature * shift * shift / 2 <= share * energy)) {
      return name_of(functions, held.state) +
             " lies in a valley that bends as the lighter fields move";
    }
  }
  return std::nullopt;
}

Fault fluid_fault(const FieldFunctions& functions, const Contents& contents,
                  const Universe<double>& now) {
  for (std::size_t f = 0; f < contents.fluids.size(); ++f) {
    const Fluid& fluid = *contents.fluids[f];
    const Universe<double>::FluidState& state = now.fluids[f];
    // One that is decaying can only matter less than it does now.
    const double share = state.energy / now.density;
    const double weight = state.rate > now.hubble ? share : 1;
    if (share == 0) {
      continue;
    }
    if (state.ln_action < fluid.orbits.least_action && !negligible(weight)) {
      return name_of(functions, fluid.state) +
             " has yet to decay when it must choose between several minima";
    }
    const double action =
        fluid.orbits.action_unit * std::exp(state.ln_action + state.ln_action_factor);
    const double frequency = state.enthalpy / action;
    if (!(share * std::pow(std::max(now.hubble, state.rate) / frequency, 2) <= kLargestNeglect)) {
      return name_of(functions, fluid.state) + " stops oscillating quickly before it has decayed";
    }
  }
  return std::nullopt;
}

}  // namespace mmc
