#include "libmmc/compile/builtins.h"

#include <array>

namespace mmc {
namespace {

// Initial guesses are at or near epsilon_V = 1.
constexpr auto kBuiltins = std::to_array<Builtin>({
    {"quadratic", "sum(m2 * phi^2 / 2)", "m2", "Free massive fields (N-quadratic inflation)",
     "fields: 1\npotential: quadratic\nparameters: {m2: 3.6e-11}\n", "sqrt(2)"},
    {"quartic", "sum(lambda * phi^4 / 4)", "lambda", "Quartic self-interactions",
     "fields: 1\npotential: quartic\nparameters: {lambda: 1.5e-13}\n", "sqrt(8)"},
    {"linear", "sum(lambda * phi)", "lambda", "Linear slopes",
     "fields: 1\npotential: linear\nparameters: {lambda: 2.2e-10}\n", "sign(lambda) / sqrt(2)"},
    {"two_thirds", "sum(3 / 2 * lambda * phi^(2 / 3))", "lambda",
     "The power 2/3, for positive fields",
     "fields: 1\npotential: two_thirds\nparameters: {lambda: 2.0e-10}\n", "sqrt(2) / 3"},
    {"monomial", "sum(lambda * abs(phi)^p / p)", "lambda, p", "Any power of the fields",
     "fields: 1\npotential: monomial\nparameters: {lambda: 1.0e-10, p: 1.5}\n", "p / sqrt(2)"},
    {"offset_quadratic", "sum(m2 * phi^2 / 2 + V0)", "m2, V0", "Massive fields, each on a constant",
     "fields: 1\npotential: offset_quadratic\nparameters: {m2: 3.9e-11, V0: 1.0e-18}\n", "sqrt(2)"},
    {"step", "sum(m2 * phi^2 / 2 * (1 + c * tanh((phi - phi_step) / d)))", "m2, phi_step, c, d",
     "Massive fields, each with a step of relative height c and width d",
     "fields: 1\npotential: step\nparameters: {m2: 3.6e-11, phi_step: 14.7, c: 0.0015, d: 0.03}\n",
     "sqrt(2)"},
    {"natural", "sum(V0 * (1 + cos(phi / f)))", "V0, f",
     "Natural inflation, or N-flation: axions with decay constants f",
     "fields: 1\npotential: natural\nparameters: {V0: 1.5e-9, f: 7}\n",
     "2 * f * atan(sqrt(2) * f)"},
    {"monodromy", "sum(mu3 * (phi + b * f * cos(phi / f + delta)))", "mu3, b, f, delta",
     "Axion monodromy: a linear slope, modulated by the fraction b",
     "fields: 1\npotential: monodromy\nparameters: {mu3: 2.2e-10, b: 0.01, f: 0.02, delta: 0}\n",
     "1"},
    {"hilltop", "sum(V0 * (1 - (phi / mu)^p))", "V0, mu, p", "Small-field hilltops",
     "fields: 1\npotential: hilltop\nparameters: {V0: 6.0e-10, mu: 15, p: 4}\n",
     "mu * (1 + max(p - 1, 1) / (sqrt(2) * abs(mu)))^(-1 / max(p - 1, 1))"},
    {"quartic_hilltop", "sum(V0 - lambda * phi^4 / 4)", "V0, lambda", "Inverted quartics",
     "fields: 1\npotential: quartic_hilltop\nparameters: {V0: 6.0e-10, lambda: 5.0e-14}\n",
     "(4 * V0 / lambda)^(1 / 4) * (1 + 3 / sqrt(2) * (lambda / (4 * V0))^(1 / 4))^(-1 / 3)"},
    {"starobinsky", "sum(V0 * (1 - exp(-sqrt(2 / 3) * phi))^2)", "V0",
     "Starobinsky's R^2 inflation, in the Einstein frame",
     "fields: 1\npotential: starobinsky\nparameters: {V0: 1.1e-10}\n",
     "sqrt(3 / 2) * log(1 + 2 / sqrt(3))"},
    {"t_model", "sum(V0 * tanh(phi / sqrt(6 * alpha))^(2 * n))", "V0, alpha, n",
     "T-model alpha-attractors",
     "fields: 1\npotential: t_model\nparameters: {V0: 1.2e-10, alpha: 1, n: 1}\n",
     "sqrt(3 * alpha / 2) * asinh(2 * n / sqrt(3 * alpha))"},
    {"e_model", "sum(V0 * (1 - exp(-sqrt(2 / (3 * alpha)) * phi))^(2 * n))", "V0, alpha, n",
     "E-model alpha-attractors",
     "fields: 1\npotential: e_model\nparameters: {V0: 2.1e-10, alpha: 2, n: 1}\n",
     "sqrt(3 * alpha / 2) * log(1 + 2 * n / sqrt(3 * alpha))"},
    {"exponential", "V0 * exp(sum(slope * phi))", "V0, slope",
     "Power-law inflation, which needs `end.when`",
     "fields: 1\npotential: exponential\nparameters: {V0: 8.0e-9, slope: -0.15}\ninitial: {phi: "
     "0}\nend: {when: N > 70}\n"},
    {"hybrid", "V0 * ((1 - phi_1^2 / M^2)^2 + phi_2^2 / mu^2 + phi_1^2 * phi_2^2 / nu^4)",
     "V0, M, mu, nu", "Hybrid inflation: phi_1 is the waterfall field and phi_2 the inflaton",
     "fields: 2\npotential: hybrid\nparameters: {V0: 1.5e-13, M: 0.03, mu: 20, nu: 0.05}\ninitial: "
     "{phi: [0, 0.25]}\nend: {when: phi_2 < sqrt(2) * nu^2 / M}\n",
     nullptr, 2},
    {"coupled_quadratic", "sum(m2 * phi^2 / 2) + phi_1^2 * sum(g * phi^2) / 24", "m2, g",
     "Massive fields with quartic couplings to the first",
     "fields: 2\npotential: coupled_quadratic\nparameters: {m2: [2.0e-11, 8.0e-11], g: [0, "
     "1.0e-12]}\ninitial: {phi: [12, 12]}\n",
     "sqrt(2)"},
    {"mixed_quadratic", "sum(m2 * phi^2 / 2) + g * (sum(phi)^2 - sum(phi^2))", "m2, g",
     "Massive fields with one mass mixing between all pairs",
     "fields: 2\npotential: mixed_quadratic\nparameters: {m2: [2.0e-11, 8.0e-11], g: "
     "2.0e-12}\ninitial: {phi: [12, 12]}\n",
     "sqrt(2)"},
    {"coupled_axions",
     "sum(V0 * (1 - cos(2 * pi * phi))) + double_sum(B * cos(2 * pi * (phi_I - phi_J)))", "V0, B",
     "Axions of unit period, coupled in pairs by the matrix B",
     "fields: 2\npotential: coupled_axions\nparameters: {V0: [1.4e-9, 1.6e-9], B: [[0, "
     "-1.0e-13], [-1.0e-13, 0]]}\nmetric: 1600\ninitial: {phi: [0.3, 0.3]}\n"},
});

}  // namespace

std::span<const Builtin> builtins() { return kBuiltins; }

}  // namespace mmc
