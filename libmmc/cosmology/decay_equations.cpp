#include "libmmc/cosmology/decay_equations.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace mmc {
namespace {

// Solves a symmetric positive definite system in place, by Gaussian elimination.
template <typename T>
void solve_in_place(std::vector<T>& matrix, std::vector<T>& right) {
  const std::size_t n = right.size();
  for (std::size_t pivot = 0; pivot < n; ++pivot) {
    for (std::size_t row = pivot + 1; row < n; ++row) {
      const T factor = matrix[row * n + pivot] / matrix[pivot * n + pivot];
      for (std::size_t column = pivot + 1; column < n; ++column) {
        matrix[row * n + column] -= factor * matrix[pivot * n + column];
      }
      right[row] -= factor * right[pivot];
    }
  }
  for (std::size_t row = n; row-- > 0;) {
    for (std::size_t column = row + 1; column < n; ++column) {
      right[row] -= matrix[row * n + column] * right[column];
    }
    right[row] = right[row] / matrix[row * n + row];
  }
}

}  // namespace

// The slope is (1 - u^2)^7, whose Fourier transform falls as the eighth power of the frequency.
std::pair<double, double> Transition::weight(double efolds) const {
  constexpr std::array kIntegral{-1.0 / 15, 7.0 / 13, -21.0 / 11, 35.0 / 9,
                                 -5.0,      21.0 / 5, -7.0 / 3,   1.0};
  constexpr double kArea = 4096.0 / 6435;
  const double u = std::clamp(2 * (efolds - start) / length - 1, -1.0, 1.0);
  double sum = 0;
  for (const double coefficient : kIntegral) {
    sum = sum * u * u + coefficient;
  }
  const double cube = (1 - u * u) * (1 - u * u) * (1 - u * u);
  return {0.5 - u * sum / kArea, -2 * cube * cube * (1 - u * u) / (kArea * length)};
}

template <typename T>
class DecayEquations::Evaluator {
 public:
  Evaluator(FieldFunctions& functions, RecordedFunctions& recorded)
      : functions_(functions), recorded_(recorded), n_(functions.fields()) {}

  const std::vector<T>& rates(const Era& era, double efolds, std::span<const T> state) {
    efolds_ = efolds;
    state_ = state.data();
    dilution_ = std::exp(-4 * efolds);
    decays_ = era.decays;
    evaluate(era.contents, nullptr, before);
    if (!era.transition) {
      return before.rate;
    }
    const Transition& transition = *era.transition;
    std::tie(weight_, weight_slope_) = transition.weight(efolds);
    evaluate(transition.after, &transition, after);
    blend(transition);
    return before.rate;
  }

  Universe<T> before;
  Universe<T> after;

 private:
  using FluidState = typename Universe<T>::FluidState;

  // The logarithms of the factors by which the other fields have changed a fluid's V and G.
  struct Rescaling {
    T potential{};
    T inertia{};
  };

  void evaluate(const Contents& contents, const Transition* transition, Universe<T>& now) {
    evaluate_fields(contents.fields, now);
    now.radiation = dilution_ * state_[3 * n_];
    now.density = now.potential + now.kinetic + now.radiation;
    now.fluid_force.assign(functions_.independent() ? 0 : n_, T{});
    now.fluids.resize(contents.fluids.size());
    const std::size_t older = now.fluids.size() - (transition ? transition->states.size() : 0);
    if (transition) {
      find_heights(*transition);
    }
    for (std::size_t f = 0; f < now.fluids.size(); ++f) {
      now.fluids[f] = {};
      if (efolds_ < contents.fluids[f]->death) {
        evaluate_fluid(*contents.fluids[f], f < older ? nullptr : &heights_[f - older],
                       now.fluids[f], now);
      }
    }
    now.hubble = square_root((1.0 / 3) * now.density);
    write_rates(contents, now);
  }

  void evaluate_fields(const Subspace& fields, Universe<T>& now) {
    fields.project(state_, now.phi);
    now.velocity.assign(n_, T{});
    for (const Eigenstate& state : fields.states) {
      state.move(now.velocity.data(), state.coordinate(state_ + n_));
    }
    if (fields.level) {
      now.potential = fields.vacuum_energy;
      now.force.assign(n_, T{});
    } else {
      now.potential = recorded_.potential(fields, now.phi, now.force);
    }
    if (decays_) {
      recorded_.decay_rates(now.phi, now.decay_rates);
    } else {
      now.decay_rates.assign(n_, T{});
    }
    if (functions_.curved()) {
      recorded_.metric(now.phi, now.metric, now.metric_slopes);
      add_centrifugal_force(now);
    }
    now.kinetic = 0.5 * contract(now.velocity, lowered(now, now.velocity));
  }

  // (d_K G_IJ - d_I G_JK / 2) v^J v^K.
  void add_centrifugal_force(Universe<T>& now) {
    for (std::size_t k = 0; k < n_; ++k) {
      for (std::size_t i = 0; i < n_; ++i) {
        T sum{};
        for (std::size_t j = 0; j < n_; ++j) {
          sum += now.metric_slopes[(k * n_ + i) * n_ + j] * now.velocity[j];
        }
        now.force[i] += sum * now.velocity[k];
        now.force[k] -= 0.5 * sum * now.velocity[i];
      }
    }
  }

  std::span<const T> lowered(const Universe<T>& now, std::span<const T> vector) {
    if (!functions_.curved()) {
      return vector;
    }
    lowered_.assign(n_, T{});
    for (std::size_t entry = 0; entry < n_ * n_; ++entry) {
      lowered_[entry / n_] += now.metric[entry] * vector[entry % n_];
    }
    return lowered_;
  }

  static T contract(std::span<const T> vector, std::span<const T> covector) {
    T sum{};
    for (std::size_t i = 0; i < vector.size(); ++i) {
      sum += vector[i] * covector[i];
    }
    return sum;
  }

  void find_heights(const Transition& transition) {
    const std::size_t count = transition.states.size();
    heights_.resize(count);
    displacements_.resize(count);
    for (std::size_t a = 0; a < count; ++a) {
      const Eigenstate& state = transition.states[a];
      heights_[a] = state.coordinate(state_) - state.coordinate(transition.base.data());
      displacements_[a] = value_of(heights_[a]);
    }
    const auto found = functions_.heights(transition.base, transition.states, displacements_);
    for (std::size_t a = 0; a < count; ++a) {
      heights_[a] = chain(found[a].value, heights_[a], found[a].slope);
    }
  }

  // `height` is the potential energy of the field itself, while it is turning into this fluid.
  void evaluate_fluid(const Fluid& fluid, const T* height, FluidState& out, Universe<T>& now) {
    const Rescaling rescaling = rescale(fluid, now);
    const T shift = 3 * (efolds_ - fluid.birth) + 0.5 * (rescaling.potential + rescaling.inertia);
    out.ln_action = state_[fluid.slot] - shift;
    out.ln_action_factor = value_of(shift) - 3 * (efolds_ - fluid.birth);
    if (height != nullptr) {
      out.measured = measured_action(fluid, *height, rescaling) + shift;
      out.ln_action += weight_ * out.measured;
    }
    const PowerCurve::Point point = fluid.orbits.energy.at(value_of(out.ln_action));
    out.energy = exponential(chain(point.value, out.ln_action, point.slope) + rescaling.potential);
    out.enthalpy = point.bend == 0 ? point.slope * out.energy
                                   : chain(point.slope, out.ln_action, point.bend) * out.energy;
    if (fluid.orbits.rate) {
      const PowerCurve::Point rate = fluid.orbits.rate->at(value_of(out.ln_action));
      out.rate = exponential(chain(rate.value, out.ln_action, rate.slope));
    } else {
      out.rate = fluid.state.rate(now.decay_rates.data());
    }
    now.density += out.energy;
    // The mean potential and kinetic energies pull on the other fields.
    for (std::size_t i = 0; !functions_.separable() && i < n_; ++i) {
      now.fluid_force[i] += (out.energy - 0.5 * out.enthalpy) * potential_slopes_[i];
    }
    for (std::size_t i = 0; functions_.curved() && i < n_; ++i) {
      now.fluid_force[i] -= 0.5 * out.enthalpy * inertia_slopes_[i];
    }
  }

  // Also leaves the gradients of the two logarithms.
  Rescaling rescale(const Fluid& fluid, const Universe<T>& now) {
    Rescaling rescaling;
    const Eigenstate& state = fluid.state;
    if (!functions_.separable()) {
      auto& [ahead, behind, middle] = gradients_;
      for (const double side : {1.0, -1.0}) {
        probe_ = now.phi;
        state.move(probe_.data(), T(side * fluid.orbits.amplitude));
        recorded_.gradient(probe_, side > 0 ? ahead : behind);
      }
      recorded_.gradient(now.phi, middle);
      const T factor =
          (1 / fluid.stiffness) * (state.along(ahead.data()) - state.along(behind.data()));
      rescaling.potential = logarithm(factor);
      const T inverse_height = (1 / fluid.height) / factor;
      potential_slopes_.resize(n_);
      for (std::size_t i = 0; i < n_; ++i) {
        potential_slopes_[i] = (0.5 * (ahead[i] + behind[i]) - middle[i]) * inverse_height;
      }
    }
    if (functions_.curved()) {
      const T inertia = state.between(now.metric.data(), n_, state);
      rescaling.inertia = logarithm((1 / fluid.inertia) * inertia);
      inertia_slopes_.resize(n_);
      for (std::size_t i = 0; i < n_; ++i) {
        inertia_slopes_[i] = state.between(&now.metric_slopes[i * n_ * n_], n_, state) / inertia;
      }
    }
    return rescaling;
  }

  T measured_action(const Fluid& fluid, const T& height, const Rescaling& rescaling) {
    const T speed = fluid.state.coordinate(state_ + n_);
    T kinetic = 0.5 * speed * speed;
    if (functions_.curved()) {
      kinetic = kinetic * fluid.state.between(before.metric.data(), n_, fluid.state);
    }
    if (!functions_.separable()) {
      kinetic = kinetic / exponential(rescaling.potential);
    }
    const T ln_energy = logarithm(kinetic + height);
    const PowerCurve::Point point = fluid.orbits.action.at(value_of(ln_energy));
    return chain(point.value, ln_energy, point.slope);
  }

  void write_rates(const Contents& contents, Universe<T>& now) {
    const T time = 1.0 / now.hubble;  // dt/dN
    now.rate.assign(decay_state_size(n_), T{});
    friction_.resize(n_);
    for (std::size_t i = 0; i < n_; ++i) {
      friction_[i] = now.decay_rates[i] * now.velocity[i];
    }
    const std::span<const T> drag = lowered(now, friction_);
    T heating = contract(now.velocity, drag);
    for (std::size_t f = 0; f < now.fluids.size(); ++f) {
      heating += now.fluids[f].rate * now.fluids[f].enthalpy;
      now.rate[contents.fluids[f]->slot] = -1.0 * now.fluids[f].rate * time;
    }
    now.rate[3 * n_] = (1 / dilution_) * heating * time;

    const std::vector<Eigenstate>& states = contents.fields.states;
    pull_.resize(states.size());
    for (std::size_t a = 0; a < states.size(); ++a) {
      pull_[a] = states[a].along(now.force.data()) + states[a].along(drag.data());
      if (!now.fluid_force.empty()) {
        pull_[a] += states[a].along(now.fluid_force.data());
      }
    }
    if (functions_.curved()) {
      raise_pull(states, now);
    }
    for (std::size_t a = 0; a < states.size(); ++a) {
      const T speed = states[a].coordinate(state_ + n_);
      states[a].move(now.rate.data(), speed * time);
      states[a].move(now.rate.data() + n_, -3.0 * speed - pull_[a] * time);
    }
  }

  void raise_pull(const std::vector<Eigenstate>& states, const Universe<T>& now) {
    inertia_.clear();
    for (const Eigenstate& a : states) {
      for (const Eigenstate& b : states) {
        inertia_.push_back(a.between(now.metric.data(), n_, b));
      }
    }
    solve_in_place(inertia_, pull_);
  }

  // The oscillating fields keep their own equations to the end. All else feels them less and less.
  void blend(const Transition& transition) {
    std::vector<T>& rate = before.rate;
    const double share = 1 - weight_;
    for (const Eigenstate& state : transition.after.fields.states) {
      for (const std::size_t part : {std::size_t{0}, n_}) {
        const T change = state.coordinate(&after.rate[part]) - state.coordinate(&rate[part]);
        state.move(&rate[part], share * change);
      }
    }
    for (std::size_t f = 0; f < after.fluids.size(); ++f) {
      const std::size_t slot = transition.after.fluids[f]->slot;
      rate[slot] = weight_ * rate[slot] + share * after.rate[slot] -
                   weight_slope_ * after.fluids[f].measured;
    }
    rate.back() = weight_ * rate.back() + share * after.rate.back();
  }

  FieldFunctions& functions_;
  RecordedFunctions& recorded_;
  std::size_t n_;

  double efolds_ = 0;
  const T* state_ = nullptr;
  double dilution_ = 1;
  bool decays_ = true;
  double weight_ = 1;
  double weight_slope_ = 0;

  std::vector<T> lowered_;
  std::vector<T> friction_;
  std::vector<T> pull_;
  std::vector<T> inertia_;
  std::vector<T> heights_;
  Vector displacements_;
  std::vector<T> probe_;
  std::array<std::vector<T>, 3> gradients_;
  std::vector<T> potential_slopes_;
  std::vector<T> inertia_slopes_;
};

DecayEquations::DecayEquations(const Setup& setup, double ln_hubble_scale)
    : functions_(setup, ln_hubble_scale),
      recorded_(functions_),
      plain_(std::make_unique<Evaluator<double>>(functions_, recorded_)),
      active_(std::make_unique<Evaluator<Active>>(functions_, recorded_)) {}

DecayEquations::~DecayEquations() = default;

const Vector& DecayEquations::rates(const Era& era, double efolds, std::span<const double> state) {
  return plain_->rates(era, efolds, state);
}

const std::vector<Active>& DecayEquations::rates(const Era& era, double efolds,
                                                 std::span<const Active> state) {
  return active_->rates(era, efolds, state);
}

const Universe<double>& DecayEquations::universe() const { return plain_->before; }

const Universe<double>& DecayEquations::universe_after() const { return plain_->after; }

}  // namespace mmc
