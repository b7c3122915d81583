#include "libmmc/background/explicit_stepper.h"

#include <boost/align/aligned_allocator.hpp>
#include <boost/fusion/include/at_c.hpp>
#include <boost/numeric/odeint/stepper/explicit_error_generic_rk.hpp>
#include <type_traits>

#include "libmmc/background/stage_algebra.h"

namespace mmc {
namespace {

// For Odeint's own arrays, so that no vector load straddles two cache lines.
using Stage = std::vector<double, boost::alignment::aligned_allocator<double, alignof(Batch)>>;

template <typename Values>
using Pair =
    boost::numeric::odeint::explicit_error_generic_rk<13, 8, 8, 7, Values, double, Values, double,
                                                      StageAlgebra,
                                                      boost::numeric::odeint::default_operations>;

// A boost::array or a std::array, depending on Boost's version.
template <std::size_t kLength>
using Row =
    std::remove_cvref_t<decltype(boost::fusion::at_c<kLength - 1>(Pair<Stage>::coef_a_type()))>;

template <typename... Weights>
auto row(Weights... weights) {
  return Row<sizeof...(Weights)>{{weights...}};
}

// RK8(7)13M of J. Comput. Appl. Math. 7 (1981) 67. Odeint's own Fehlberg pair will not do: its
// error estimate vanishes for a force that depends on time alone, as a sharp step's nearly does.
template <typename Values>
Pair<Values> prince_dormand() {
  using RungeKutta = Pair<Values>;
  const typename RungeKutta::coef_a_type a(
      row(1.0 / 18), row(1.0 / 48, 1.0 / 16), row(1.0 / 32, 0.0, 3.0 / 32),
      row(5.0 / 16, 0.0, -75.0 / 64, 75.0 / 64), row(3.0 / 80, 0.0, 0.0, 3.0 / 16, 3.0 / 20),
      row(29443841.0 / 614563906, 0.0, 0.0, 77736538.0 / 692538347, -28693883.0 / 1125000000,
          23124283.0 / 1800000000),
      row(16016141.0 / 946692911, 0.0, 0.0, 61564180.0 / 158732637, 22789713.0 / 633445777,
          545815736.0 / 2771057229, -180193667.0 / 1043307555),
      row(39632708.0 / 573591083, 0.0, 0.0, -433636366.0 / 683701615, -421739975.0 / 2616292301,
          100302831.0 / 723423059, 790204164.0 / 839813087, 800635310.0 / 3783071287),
      row(246121993.0 / 1340847787, 0.0, 0.0, -37695042795.0 / 15268766246,
          -309121744.0 / 1061227803, -12992083.0 / 490766935, 6005943493.0 / 2108947869,
          393006217.0 / 1396673457, 123872331.0 / 1001029789),
      row(-1028468189.0 / 846180014, 0.0, 0.0, 8478235783.0 / 508512852, 1311729495.0 / 1432422823,
          -10304129995.0 / 1701304382, -48777925059.0 / 3047939560, 15336726248.0 / 1032824649,
          -45442868181.0 / 3398467696, 3065993473.0 / 597172653),
      row(185892177.0 / 718116043, 0.0, 0.0, -3185094517.0 / 667107341, -477755414.0 / 1098053517,
          -703635378.0 / 230739211, 5731566787.0 / 1027545527, 5232866602.0 / 850066563,
          -4093664535.0 / 808688257, 3962137247.0 / 1805957418, 65686358.0 / 487910083),
      row(403863854.0 / 491063109, 0.0, 0.0, -5068492393.0 / 434740067, -411421997.0 / 543043805,
          652783627.0 / 914296604, 11173962825.0 / 925320556, -13158990841.0 / 6184727034,
          3936647629.0 / 1978049680, -160528059.0 / 685178525, 248638103.0 / 1413531060, 0.0));
  const typename RungeKutta::coef_b_type eighth{
      {14005451.0 / 335480064, 0, 0, 0, 0, -59238493.0 / 1068277825, 181606767.0 / 758867731,
       561292985.0 / 797845732, -1041891430.0 / 1371343529, 760417239.0 / 1151165299,
       118820643.0 / 751138087, -528747749.0 / 2220607170, 1.0 / 4}};
  const typename RungeKutta::coef_b_type seventh{
      {13451932.0 / 455176623, 0, 0, 0, 0, -808719846.0 / 976000145, 1757004468.0 / 5645159321,
       656045339.0 / 265891186, -3867574721.0 / 1518517206, 465885868.0 / 322736535,
       53011238.0 / 667516719, 2.0 / 45, 0}};
  typename RungeKutta::coef_b_type difference{};
  for (std::size_t stage = 0; stage < difference.size(); ++stage) {
    difference[stage] = eighth[stage] - seventh[stage];
  }
  const typename RungeKutta::coef_c_type times{};  // The equations do not contain N.
  return {a, eighth, difference, times};
}

}  // namespace

struct ExplicitStepper::Odeint {
  Pair<Stage> single = prince_dormand<Stage>();
  Pair<std::vector<Batch>> batched = prince_dormand<std::vector<Batch>>();
};

ExplicitStepper::ExplicitStepper(Dynamics& dynamics)
    : dynamics_(dynamics), odeint_(std::make_unique<Odeint>()) {}

ExplicitStepper::~ExplicitStepper() = default;

void ExplicitStepper::step(const State& state, const State& rate, double length, State& next,
                           State& error) {
  const auto system = [this](const Stage& y, Stage& dy, double) { dynamics_.rates(y, dy); };
  odeint_->single.do_step(system, state, rate, 0.0, next, length, error);
}

void ExplicitStepper::step(std::vector<Batch>& states, const Batch& lengths) {
  // Each lane's time is rescaled so that its step has length 1.
  const auto system = [&](const std::vector<Batch>& y, std::vector<Batch>& dy, double) {
    dynamics_.scaled_rates(y, lengths, dy);
  };
  odeint_->batched.do_step(system, states, 0.0, 1.0);
}

}  // namespace mmc
