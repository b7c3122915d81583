#include "libmmc/background/explicit_stepper.h"

#include <algorithm>

#include "libmmc/background/kernels.h"

namespace mmc {
namespace {

// Stages 0 to 11 make a step, stage 12 is the rate at its end, and the rest serve the dense output.
// The equations do not contain N, so the stages' times are not needed.
constexpr std::size_t kStages = 16;
constexpr std::size_t kEndStage = 12;
using Weights = std::array<double, kStages>;

// The coefficients of Hairer's DOP853, as tabulated in SciPy.
constexpr std::array<Weights, kStages> kStageWeights{
    {{},
     {0.05260015195876773},
     {0.0197250569845379, 0.0591751709536137},
     {0.02958758547680685, 0, 0.08876275643042054},
     {0.2413651341592667, 0, -0.8845494793282861, 0.924834003261792},
     {0.037037037037037035, 0, 0, 0.17082860872947386, 0.12546768756682242},
     {0.037109375, 0, 0, 0.17025221101954405, 0.06021653898045596, -0.017578125},
     {0.03709200011850479, 0, 0, 0.17038392571223998, 0.10726203044637328, -0.015319437748624402,
      0.008273789163814023},
     {0.6241109587160757, 0, 0, -3.3608926294469414, -0.868219346841726, 27.59209969944671,
      20.154067550477894, -43.48988418106996},
     {0.47766253643826434, 0, 0, -2.4881146199716677, -0.590290826836843, 21.230051448181193,
      15.279233632882423, -33.28821096898486, -0.020331201708508627},
     {-0.9371424300859873, 0, 0, 5.186372428844064, 1.0914373489967295, -8.149787010746927,
      -18.52006565999696, 22.739487099350505, 2.4936055526796523, -3.0467644718982196},
     {2.273310147516538, 0, 0, -10.53449546673725, -2.0008720582248625, -17.9589318631188,
      27.94888452941996, -2.8589982771350235, -8.87285693353063, 12.360567175794303,
      0.6433927460157636},
     {0.054293734116568765, 0, 0, 0, 0, 4.450312892752409, 1.8915178993145003, -5.801203960010585,
      0.3111643669578199, -0.1521609496625161, 0.20136540080403034, 0.04471061572777259},
     {0.056167502283047954, 0, 0, 0, 0, 0, 0.25350021021662483, -0.2462390374708025,
      -0.12419142326381637, 0.15329179827876568, 0.00820105229563469, 0.007567897660545699,
      -0.008298},
     {0.03183464816350214, 0, 0, 0, 0, 0.028300909672366776, 0.053541988307438566,
      -0.05492374857139099, 0, 0, -0.00010834732869724932, 0.0003825710908356584,
      -0.00034046500868740456, 0.1413124436746325},
     {-0.42889630158379194, 0, 0, 0, 0, -4.697621415361164, 7.683421196062599, 4.06898981839711,
      0.3567271874552811, 0, 0, 0, -0.0013990241651590145, 2.9475147891527724, -9.15095847217987}}};
constexpr Weights kFifthOrderError{0.01312004499419488,
                                   0,
                                   0,
                                   0,
                                   0,
                                   -1.2251564463762044,
                                   -0.4957589496572502,
                                   1.6643771824549864,
                                   -0.35032884874997366,
                                   0.3341791187130175,
                                   0.08192320648511571,
                                   -0.022355307863886294};
constexpr Weights kThirdOrderError{-0.18980075407240762,
                                   0,
                                   0,
                                   0,
                                   0,
                                   4.450312892752409,
                                   1.8915178993145003,
                                   -5.801203960010585,
                                   -0.4226823213237919,
                                   -0.1521609496625161,
                                   0.20136540080403034,
                                   0.02265179219836082};
constexpr std::array<Weights, 4> kDenseWeights{
    {{-8.428938276109013, 0, 0, 0, 0, 0.5667149535193777, -3.0689499459498917, 2.38466765651207,
      2.117034582445028, -0.871391583777973, 2.2404374302607883, 0.6315787787694688,
      -0.08899033645133331, 18.148505520854727, -9.194632392478356, -4.436036387594894},
     {10.427508642579134, 0, 0, 0, 0, 242.28349177525817, 165.20045171727028, -374.5467547226902,
      -22.113666853125306, 7.733432668472264, -30.674084731089398, -9.332130526430229,
      15.697238121770845, -31.139403219565178, -9.35292435884448, 35.81684148639408},
     {19.985053242002433, 0, 0, 0, 0, -387.0373087493518, -189.17813819516758, 527.8081592054236,
      -11.57390253995963, 6.8812326946963, -1.0006050966910838, 0.7777137798053443,
      -2.778205752353508, -60.19669523126412, 84.32040550667716, 11.99229113618279},
     {-25.69393346270375, 0, 0, 0, 0, -154.18974869023643, -231.5293791760455, 357.6391179106141,
      93.40532418362432, -37.45832313645163, 104.0996495089623, 29.8402934266605,
      -43.53345659001114, 96.32455395918828, -39.17726167561544, -149.72683625798564}}};

// Hermite's cubic, in the first three functions of the basis, and then the rows above.
constexpr auto kDenseOutput = [] {
  std::array<Weights, ExplicitStepper::kDenseRows> rows{};
  for (std::size_t k = 0; k < kStages; ++k) {
    const double whole = kStageWeights[kEndStage][k];
    rows[0][k] = whole;
    rows[1][k] = (k == 0 ? 1 : 0) - whole;
    rows[2][k] = 2 * whole - (k == 0 || k == kEndStage ? 1 : 0);
  }
  std::ranges::copy(kDenseWeights, rows.begin() + 3);
  return rows;
}();

}  // namespace

ExplicitStepper::ExplicitStepper(Dynamics& dynamics)
    : dynamics_(dynamics),
      stages_(kStages * 2 * dynamics.fields()),
      point_(2 * dynamics.fields()) {}

void ExplicitStepper::evaluate_stages(const State& state, std::size_t first, std::size_t last) {
  for (std::size_t stage = first; stage < last; ++stage) {
    combine_rows(state.data(), length_, std::span(kStageWeights[stage]).first(stage),
                 stages_.data(), point_);
    dynamics_.rates(point_, std::span(stages_).subspan(stage * state.size(), state.size()));
  }
}

void ExplicitStepper::step(const State& state, const State& rate, double length, State& next) {
  length_ = length;
  std::ranges::copy(rate, stages_.begin());
  evaluate_stages(state, 1, kEndStage);
  combine_rows(state.data(), length, std::span(kStageWeights[kEndStage]).first(kEndStage),
               stages_.data(), next);
}

void ExplicitStepper::errors(State& fifth, State& third) const {
  combine_rows(nullptr, length_, std::span(kFifthOrderError).first(kEndStage), stages_.data(),
               fifth);
  combine_rows(nullptr, length_, std::span(kThirdOrderError).first(kEndStage), stages_.data(),
               third);
}

void ExplicitStepper::append_dense(const State& state, const State& next_rate,
                                   std::vector<double>& rows) {
  std::ranges::copy(next_rate, &stages_[kEndStage * state.size()]);
  evaluate_stages(state, kEndStage + 1, kStages);
  for (const Weights& weights : kDenseOutput) {
    combine_rows(nullptr, length_, weights, stages_.data(), point_);
    rows.insert(rows.end(), point_.begin(), point_.end());
  }
}

std::array<double, ExplicitStepper::kDenseRows> ExplicitStepper::basis(double t) {
  std::array<double, kDenseRows> values{t};
  for (std::size_t k = 1; k < kDenseRows; ++k) values[k] = values[k - 1] * (k % 2 == 1 ? 1 - t : t);
  return values;
}

}  // namespace mmc
