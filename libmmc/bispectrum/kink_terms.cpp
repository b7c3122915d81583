#include <algorithm>
#include <cmath>
#include <complex>

#include "libmmc/bispectrum/boundary_terms.h"
#include "libmmc/numerics/batch_math.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

using Number = std::complex<double>;

// Values this close on the two sides of a wall differ only because the sides are roundings apart.
constexpr double kSameValue = 1e-9;

[[noreturn]] void refuse_wall(const Event& event, const std::string& what) {
  throw Error(Reason::kUndefined, "the bispectrum is not computed through " + what +
                                      ", as at N = " + to_text(event.efolds) +
                                      "; smooth it, as with tanh");
}

void require_covered(const Event& event, const Junction& junction) {
  if (event.jumps) refuse_wall(event, "a jump in the potential or the metric");
  const Vector& before = junction.before().geometry.connection;
  Vector change = junction.after().geometry.connection;
  add_scaled(change, -1, before);
  // One field has no curvature, so its metric's kink is only one of the coordinate.
  if (event.normal.size() > 1 &&
      largest_magnitude(change) > kSameValue * largest_magnitude(before)) {
    refuse_wall(event, "a kink in the metric");
  }
}

// The terms of equation (7) at one wall s = 0, which is scaled so that ds/dN = 1.
class Wall {
 public:
  // The legs must lie just before it. `junctions` are those at its time, and end with its own.
  Wall(const Setup& setup, const Event& event, std::span<const Junction> junctions, Legs& legs)
      : legs_(legs), junctions_(junctions), junction_(junctions.back()) {
    require_covered(event, junction_);
    const BackgroundState& before = junction_.before();
    const BackgroundState& after = junction_.after();
    normal_ = scaled(1 / dot(event.normal, before.velocity), event.normal);
    const double unit = 1 / (before.hubble * before.hubble);
    slope_jump_ =
        unit * (dot(after.gradient, before.velocity) - dot(before.gradient, before.velocity));
    mean_acceleration_ = (dot(normal_, before.acceleration) + dot(normal_, after.acceleration)) / 2;

    const std::size_t n = normal_.size();
    hessian_jump_.resize(n * n);
    tidal_jump_.resize(setup.metric ? n * n : 0);
    add_side(setup, before, -1);
    add_side(setup, after, 1);
    along_motion_ = matrix_times(hessian_jump_, before.velocity);
  }

  void add(TimeIntegral& integral) {
    const Triad& triad = *integral.triad;
    const BackgroundState& now = junction_.before();
    const std::array<Crossing, 3> modes{crossing(triad.modes[0]), crossing(triad.modes[1]),
                                        crossing(triad.modes[2])};
    const double factor = triad.factor * legs_.panel().volume()[0];
    const auto add_term = [&](Number term) { integral.result.add(factor * term.imag()); };
    add_term(
        2 *
        (slope_jump_ * (3 + now.epsilon - mean_acceleration_) - dot(along_motion_, now.velocity)) *
        modes[0].shift * modes[1].shift * modes[2].shift);
    for (std::size_t i = 0; i < 3; ++i) {
      const Crossing& j = modes[(i + 1) % 3];
      const Crossing& k = modes[(i + 2) % 3];
      add_term((2.0 * modes[i].drift - slope_jump_ * modes[i].a) * j.shift * k.shift);
      add_term(modes[i].shift *
               (2.0 / 3 * form(tidal_jump_, j, k) - 2.0 * form(hessian_jump_, j, k)));
    }
  }

 private:
  // A mode at the wall.
  struct Crossing {
    const Leg* leg;
    Number a;
    Number shift;  // s_I u^I
    Number drift;  // lambda d(s_I u^I)/dN, averaged over the two sides
  };

  // Adds V_;IJ / H^2 and R_IKLJ v^K v^L on one side.
  void add_side(const Setup& setup, const BackgroundState& side, double sign) {
    const std::size_t n = side.phi.size();
    std::vector<Batch> values(n);
    std::ranges::transform(side.phi, values.begin(), filled);
    PotentialBatch potential;
    setup.potential->evaluator()->hessian(values, potential);
    potential.hessian().expand(values);
    const Vector& connection = side.geometry.connection;
    for (std::size_t entry = 0; entry < n * n; ++entry) {
      double hessian = values[entry][0];
      for (std::size_t k = 0; k < n && setup.metric; ++k) {
        hessian -= connection[k * n * n + entry] * side.gradient[k];
      }
      hessian_jump_[entry] += sign * hessian / (side.hubble * side.hubble);
    }
    if (setup.metric) {
      Vector tidal(n * n);
      setup.metric->evaluator()->tidal(side.phi, side.geometry, side.velocity, tidal);
      add_scaled(tidal_jump_, sign, tidal);
    }
  }

  static Number component(const ComplexOf<std::vector<Batch>>& vector, std::size_t i) {
    return {vector[0][i][0], vector[1][i][0]};
  }

  Crossing crossing(std::size_t mode) {
    const Leg& leg = legs_.leg(mode);
    ComplexOf<double> shift{};
    ComplexOf<double> drift{};
    for (std::size_t part = 0; part < 2; ++part) {
      Vector u = first_lane(leg.u[part]);
      Vector p = first_lane(leg.p[part]);
      double before = 0;
      for (const Junction& junction : junctions_) {
        before = dot(normal_, p);
        junction.forward(u, p);
      }
      shift[part] = dot(normal_, u);
      drift[part] = slope_jump_ * (before + dot(normal_, p)) / 2 + dot(along_motion_, u);
    }
    return {&leg, {leg.a[0][0], leg.a[1][0]}, {shift[0], shift[1]}, {drift[0], drift[1]}};
  }

  [[nodiscard]] Number form(const Vector& matrix, const Crossing& j, const Crossing& k) const {
    const std::size_t n = normal_.size();
    Number total = 0;
    for (std::size_t entry = 0; entry < matrix.size(); ++entry) {
      if (matrix[entry] == 0) continue;
      total += matrix[entry] * component(j.leg->u, entry / n) * component(k.leg->u, entry % n);
    }
    return total;
  }

  Legs& legs_;
  std::span<const Junction> junctions_;
  const Junction& junction_;
  Vector normal_;                 // s_I
  double slope_jump_ = 0;         // lambda: V_I / H^2 jumps by lambda s_I
  double mean_acceleration_ = 0;  // s_I w^I
  Vector hessian_jump_;           // D_IJ, the jump of V_;IJ / H^2
  Vector tidal_jump_;
  Vector along_motion_;  // D_IJ v^J
};

}  // namespace

void add_kink_terms(const CoefficientTable& table, Legs& legs, std::span<TimeIntegral> integrals) {
  const std::vector<Event>& events = table.trajectory().events;
  std::vector<Junction> junctions;
  for (std::size_t i = 0; i < events.size() && events[i].efolds < table.end().efolds; ++i) {
    const double time = events[i].efolds;
    const auto passes = [&](const TimeIntegral& integral) { return integral.start < time; };
    if (std::ranges::none_of(integrals, passes)) continue;
    if (i == 0 || events[i - 1].efolds != time) {
      junctions.clear();
      legs.move_to(filled(std::nextafter(time, -HUGE_VAL)), 0);
    }
    junctions.push_back(legs.panel().dense_output().junction(events[i]));
    Wall wall(table.setup(), events[i], junctions, legs);
    for (TimeIntegral& integral : integrals) {
      if (passes(integral)) wall.add(integral);
    }
  }
}

}  // namespace mmc
