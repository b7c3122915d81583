// Backgrounds for the tests of modes, and the exact modes of a power law.
#pragma once

#include <boost/math/special_functions/hankel.hpp>
#include <cmath>
#include <complex>
#include <numbers>
#include <string>

#include "libmmc/background/background.h"
#include "libmmc/compile/model.h"
#include "libmmc/modes/mode_solver.h"
#include "libmmc/support/text.h"

namespace mmc::testing {

// A model, with all that its modes need.
struct ModeBench {
  explicit ModeBench(const std::string& text)
      : setup(Model::from_yaml(text).setup()),
        background(solve_background(setup, Purpose::kIsocurvature, budget)),
        dense_output(setup, background.trajectory),
        table(setup, background.trajectory, background.trajectory.end),
        excitations(background.trajectory) {}

  // The mode that leaves the horizon at this time.
  Wavenumber leaving_at(double efolds) { return {1, dense_output.ln_aH(efolds), 0}; }

  Budget budget;
  Setup setup;
  Background background;
  DenseOutput dense_output;
  CoefficientTable table;
  Excitations excitations;
};

// 30 e-folds of a = t^(1 / epsilon), on the attractor.
inline std::string power_law_text(double epsilon) {
  const std::string speed = to_text(std::sqrt(2 * epsilon), 17);
  return "fields: [phi]\npotential: 1e-9 * exp(-" + speed + " * phi)\ninitial: {phi: [0], " +
         "dphi_dN: [" + speed + "]}\nend: {when: N > 30}\npivot: {N: 20}";
}

// sqrt(k^3 / 2 pi^2) Q on that background, at x = k / aH (Lyth and Stewart's solution).
inline std::complex<double> hankel_mode(double epsilon, double hubble, double x) {
  const double time = x / (1 - epsilon);  // -k tau
  return hubble * x * std::sqrt(time / (8 * std::numbers::pi)) *
         boost::math::cyl_hankel_1(1.5 + epsilon / (1 - epsilon), time);
}

inline constexpr const char* kCurvedText = R"(
fields: [a, b]
potential: 1e-11 * (a^2 + 9 * b^2)
metric: [1, exp(0.1 * a)]
initial: {phi: [12, 7]}
)";

}  // namespace mmc::testing
