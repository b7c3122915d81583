#include "libmmc/cosmology/orbits.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numbers>

#include "libmmc/numerics/batch_math.h"
#include "libmmc/numerics/gauss.h"

namespace mmc {
namespace {

// Of ln E. A change from one power law to another takes about 4, so a quintic is good to 1e-6.
constexpr double kOrbitSpacing = 0.5;
// The density cannot fall by more between the Planck scale and nucleosynthesis.
constexpr double kDeepestFall = 200;
// J is corrected to first order in the error of ln E, which leaves the square of this.
constexpr double kEnergyMatch = 1e-5;
constexpr int kMostNewtonSteps = 40;
// How nearly 1 + w must have reached its limit for the rest to be a power law.
constexpr double kPowerLaw = 1e-6;
// An amplitude of this much of the field's value still has nine digits.
constexpr double kLeastAmplitude = 1e-7;
// dJ/dE is the period over 2 pi. The trapezium rule meets that to 1e-3, except at a separatrix.
constexpr double kSeparatrixJump = 5e-3;

// From the minimum to one turning point, with x = reach sin(theta) to make the integrands smooth.
struct HalfOrbit {
  double reach = 0;
  double exponent = 2;  // d ln E / d ln reach
  double action = 0;
  double time = 0;
  double damping = 0;  // the action weighted by Gamma
};

class OrbitTable {
 public:
  OrbitTable(const Oscillation& oscillation, double least_amplitude, double exponent)
      : wanted_(oscillation),
        least_amplitude_(least_amplitude),
        last_slope_(2 * exponent / (exponent + 2)),
        // The first orbit lies above the present one, whose energy ripples.
        ln_energy_(std::log(oscillation.energy) + kOrbitSpacing / 2),
        // Newton's method does not overshoot a barrier from below.
        halves_{{{oscillation.amplitude / 2}, {-oscillation.amplitude / 2}}} {}

  [[nodiscard]] bool open() const { return open_; }
  [[nodiscard]] bool with_rate() const { return wanted_.with_rate; }
  [[nodiscard]] double ln_energy() const { return ln_energy_; }
  HalfOrbit& half(std::size_t side) { return halves_.at(side); }

  void fail() {
    open_ = false;
    split_ = true;
  }

  // Keeps the orbit that the halves have reached, and moves on to the next.
  void record(double resting_rate) {
    const double action = (halves_[0].action + halves_[1].action) / std::numbers::pi;
    const double frequency = std::numbers::pi / (halves_[0].time + halves_[1].time);
    const double slope = action * frequency / std::exp(ln_energy_);
    const double amplitude = (halves_[0].reach - halves_[1].reach) / 2;
    if (ln_actions_.empty()) {
      first_ = {action, frequency, amplitude};
    }
    const double ln_action = std::log(action / first_.action);
    if (!(first_.frequency >= wanted_.least_frequency) || !continues(ln_action, slope)) {
      fail();
      return;
    }
    const double rate = (halves_[0].damping + halves_[1].damping) / (std::numbers::pi * action);
    ln_actions_.push_back(ln_action);
    ln_energies_.push_back(ln_energy_);
    ln_rates_.push_back(std::log(std::max(rate, std::numeric_limits<double>::min())));
    slope_ = slope;
    open_ = ln_actions_.size() < formula::Spline::kOrder ||
            (amplitude > least_amplitude_ && ln_energies_.front() - ln_energy_ < kDeepestFall &&
             !(std::abs(slope - last_slope_) < kPowerLaw && rate_has_settled(rate, resting_rate)));
    ln_energy_ -= kOrbitSpacing;
    for (HalfOrbit& half : halves_) {
      half.reach *= std::exp(-kOrbitSpacing / half.exponent);
    }
  }

  [[nodiscard]] std::optional<Orbits> result() const {
    const std::size_t size = ln_actions_.size();
    if (size < formula::Spline::kOrder) {
      return std::nullopt;
    }
    const double slope = std::abs(slope_ - last_slope_) < kSeparatrixJump ? last_slope_ : slope_;
    Orbits orbits{{ln_actions_, ln_energies_, slope},
                  {ln_energies_, ln_actions_, 1 / slope},
                  std::nullopt,
                  first_.action,
                  first_.frequency,
                  first_.amplitude};
    if (with_rate()) {
      orbits.rate.emplace(
          ln_actions_, ln_rates_,
          (ln_rates_[size - 2] - ln_rates_.back()) / (ln_actions_[size - 2] - ln_actions_.back()));
    }
    if (split_) {
      orbits.least_action = ln_actions_.back();
    }
    return orbits;
  }

 private:
  [[nodiscard]] bool continues(double ln_action, double slope) const {
    return ln_actions_.empty() || std::abs((ln_actions_.back() - ln_action) / kOrbitSpacing -
                                           (1 / slope + 1 / slope_) / 2) < kSeparatrixJump;
  }

  [[nodiscard]] bool rate_has_settled(double rate, double resting_rate) const {
    const auto last = ln_rates_.rbegin();
    return !with_rate() || std::abs(rate - resting_rate) <= kPowerLaw * resting_rate ||
           (resting_rate == 0 && std::abs(last[0] - 2 * last[1] + last[2]) < kPowerLaw);
  }

  Oscillation wanted_;
  double least_amplitude_;
  double last_slope_;  // 1 + w of the smallest orbits
  double ln_energy_;
  std::array<HalfOrbit, 2> halves_;
  struct {
    double action = 0;
    double frequency = 0;
    double amplitude = 0;
  } first_;
  double slope_ = 0;
  bool open_ = true;
  bool split_ = false;
  Vector ln_actions_;
  Vector ln_energies_;
  Vector ln_rates_;
};

// All the eigenstates go down together, so that independent fields share each evaluation of V.
class OrbitTabulator {
 public:
  OrbitTabulator(FieldFunctions& functions, const Vector& base, std::span<const Eigenstate> states,
                 Budget& budget)
      : functions_(functions),
        base_(base),
        states_(states),
        budget_(budget),
        x_(states.size()),
        slopes_(states.size()) {
    const Batch angles = (std::numbers::pi / 2) * gauss().nodes;
    sines_ = each(angles, [](double angle) { return std::sin(angle); });
    measure_ = each(angles, [](double angle) { return std::numbers::pi / 2 * std::cos(angle); });
  }

  std::vector<std::optional<Orbits>> run(std::span<const Oscillation> oscillations) {
    open_tables(oscillations);
    const Vector resting_rates = functions_.decay_rates(base_);
    while (std::ranges::any_of(tables_, &OrbitTable::open)) {
      find_halves(0);
      find_halves(1);
      for (std::size_t a = 0; a < states_.size(); ++a) {
        if (tables_[a].open()) {
          tables_[a].record(states_[a].rate(resting_rates.data()));
        }
      }
    }
    std::vector<std::optional<Orbits>> orbits(states_.size());
    std::ranges::transform(tables_, orbits.begin(), &OrbitTable::result);
    return orbits;
  }

 private:
  // The power of x in V at the smallest amplitudes says when a table may stop.
  void open_tables(std::span<const Oscillation> oscillations) {
    for (std::size_t a = 0; a < states_.size(); ++a) {
      x_[a] = filled(std::max(kLeastAmplitude * states_[a].magnitude(base_),
                              std::exp(-kDeepestFall / 4) * oscillations[a].amplitude));
      x_[a][1] *= 2;
    }
    functions_.slopes(base_, states_, x_, slopes_);
    for (std::size_t a = 0; a < states_.size(); ++a) {
      const double exponent = 1 + std::log2(slopes_[a][1] / slopes_[a][0]);
      const bool whole = std::abs(exponent - std::round(exponent)) < kSeparatrixJump;
      tables_.emplace_back(oscillations[a], x_[a][0], whole ? std::round(exponent) : exponent);
    }
  }

  void find_halves(std::size_t side) {
    std::vector<bool> pending(states_.size());
    std::transform(tables_.begin(), tables_.end(), pending.begin(), std::mem_fn(&OrbitTable::open));
    for (int step = 0; std::find(pending.begin(), pending.end(), true) != pending.end(); ++step) {
      budget_.spend(300 *
                    static_cast<double>(base_.size() * (functions_.independent() ? 1 : x_.size())));
      for (std::size_t a = 0; a < states_.size(); ++a) {
        x_[a] = tables_[a].half(side).reach * sines_;
      }
      functions_.slopes(base_, states_, x_, slopes_);
      for (std::size_t a = 0; a < states_.size(); ++a) {
        if (pending[a] && step == kMostNewtonSteps) {
          tables_[a].fail();
        }
        pending[a] = pending[a] && tables_[a].open() && !improve(a, tables_[a].half(side));
      }
    }
  }

  // One Newton step for the turning point. True once it has been found, and the integrals taken.
  bool improve(std::size_t a, HalfOrbit& half) {
    const GaussRule& rule = gauss();
    const Batch rise = half.reach * (slopes_[a] * measure_);
    const double energy = dot(rule.weights, rise);
    half.exponent = half.reach * dot(rule.at_end, slopes_[a]) / energy;
    const double miss = tables_[a].ln_energy() - std::log(energy);
    if (!(half.exponent > 0) || !std::isfinite(miss)) {
      tables_[a].fail();
      return false;
    }
    if (std::abs(miss) > kEnergyMatch) {
      half.reach *= std::exp(std::clamp(miss / half.exponent, -1.0, 1.0));
      return false;
    }
    const Batch kinetic = energy - rule.integrate * rise;
    half.action = half.time = half.damping = 0;
    for (std::size_t j = 0; j < kNodes; ++j) {
      const auto [inertia, rate] = inertia_and_rate(a, x_[a][j]);
      const double length =
          rule.weights[j] * std::abs(half.reach) * measure_[j] * std::sqrt(inertia);
      const double speed = std::sqrt(2 * kinetic[j]);
      const double action = length * (speed + miss * energy / speed);
      half.time += length / speed;
      half.action += action;
      half.damping += action * rate;
    }
    return true;
  }

  std::pair<double, double> inertia_and_rate(std::size_t a, double x) {
    if (!functions_.curved() && !tables_[a].with_rate()) {
      return {1, 0};
    }
    const Vector phi = states_[a].moved(base_, x);
    return {functions_.inertia(phi, states_[a], states_[a]),
            states_[a].rate(functions_.decay_rates(phi).data())};
  }

  FieldFunctions& functions_;
  const Vector& base_;
  std::span<const Eigenstate> states_;
  Budget& budget_;
  Batch sines_;
  Batch measure_;  // d sin(theta) / dt, for t from 0 to 1
  std::vector<Batch> x_;
  std::vector<Batch> slopes_;
  std::vector<OrbitTable> tables_;
};

}  // namespace

PowerCurve::PowerCurve(Vector x, Vector y, double lowest_slope)
    : low_(x.back()),
      high_(x.front()),
      lowest_{y.back(), lowest_slope, 0},
      spline_({}, {x.rbegin(), x.rend()}, {y.rbegin(), y.rend()}) {}

PowerCurve::Point PowerCurve::at(double x) const {
  if (!(x > low_)) {
    return {lowest_.value + lowest_.slope * (x - low_), lowest_.slope, 0};
  }
  const double inside = std::min(x, high_);
  const double slope = spline_.derivative(1, inside);
  return {spline_.derivative(0, inside) + slope * (x - inside), slope,
          x < high_ ? spline_.derivative(2, x) : 0};
}

std::vector<std::optional<Orbits>> tabulate_orbits(FieldFunctions& functions, const Vector& base,
                                                   std::span<const Eigenstate> states,
                                                   std::span<const Oscillation> oscillations,
                                                   Budget& budget) {
  return OrbitTabulator(functions, base, states, budget).run(oscillations);
}

}  // namespace mmc
