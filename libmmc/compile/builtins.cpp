#include "libmmc/compile/builtins.h"

#include <array>

namespace mmc {
namespace {

// Initial guesses are at or near epsilon_V = 1.
constexpr auto kBuiltins = std::to_array<Builtin>({
    {"quadratic", "sum(m2 * phi^2 / 2)", "m2", "Free massive fields (N-quadratic inflation)",
     "sqrt(2)"},
    {"quartic", "sum(lambda * phi^4 / 4)", "lambda", "Quartic self-interactions", "sqrt(8)"},
    {"linear", "sum(lambda * phi)", "lambda", "Linear slopes", "sign(lambda) / sqrt(2)"},
    {"two_thirds", "sum(3 / 2 * lambda * phi^(2 / 3))", "lambda",
     "The power 2/3, for positive fields", "sqrt(2) / 3"},
    {"monomial", "sum(lambda * abs(phi)^p / p)", "lambda, p", "Any power of the fields",
     "p / sqrt(2)"},
    {"offset_quadratic", "sum(m2 * phi^2 / 2 + V0)", "m2, V0", "Massive fields, each on a constant",
     "sqrt(2)"},
    {"step", "sum(m2 * phi^2 / 2 * (1 + c * tanh((phi - phi_step) / d)))", "m2, phi_step, c, d",
     "Massive fields, each with a step of relative height c and width d", "sqrt(2)"},
    {"natural", "sum(V0 * (1 + cos(phi / f)))", "V0, f",
     "Natural inflation, or N-flation: axions with decay constants f", "2 * f * atan(sqrt(2) * f)"},
    {"monodromy", "sum(mu3 * (phi + b * f * cos(phi / f + delta)))", "mu3, b, f, delta",
     "Axion monodromy: a linear slope, modulated by the fraction b", "1"},
    {"hilltop", "sum(V0 * (1 - (phi / mu)^p))", "V0, mu, p", "Small-field hilltops",
     "mu * (1 + max(p - 1, 1) / (sqrt(2) * abs(mu)))^(-1 / max(p - 1, 1))"},
    {"quartic_hilltop", "sum(V0 - lambda * phi^4 / 4)", "V0, lambda", "Inverted quartics",
     "(4 * V0 / lambda)^(1 / 4) * (1 + 3 / sqrt(2) * (lambda / (4 * V0))^(1 / 4))^(-1 / 3)"},
    {"starobinsky", "sum(V0 * (1 - exp(-sqrt(2 / 3) * phi))^2)", "V0",
     "Starobinsky's R^2 inflation, in the Einstein frame", "sqrt(3 / 2) * log(1 + 2 / sqrt(3))"},
    {"t_model", "sum(V0 * tanh(phi / sqrt(6 * alpha))^(2 * n))", "V0, alpha, n",
     "T-model alpha-attractors", "sqrt(3 * alpha / 2) * asinh(2 * n / sqrt(3 * alpha))"},
    {"e_model", "sum(V0 * (1 - exp(-sqrt(2 / (3 * alpha)) * phi))^(2 * n))", "V0, alpha, n",
     "E-model alpha-attractors", "sqrt(3 * alpha / 2) * log(1 + 2 * n / sqrt(3 * alpha))"},
    {"exponential", "V0 * exp(sum(slope * phi))", "V0, slope",
     "Power-law inflation, which needs `end.when`"},
    {"hybrid", "V0 * ((1 - phi_1^2 / M^2)^2 + phi_2^2 / mu^2 + phi_1^2 * phi_2^2 / nu^4)",
     "V0, M, mu, nu", "Hybrid inflation: phi_1 is the waterfall field and phi_2 the inflaton",
     nullptr, 2},
    {"coupled_quadratic", "sum(m2 * phi^2 / 2) + phi_1^2 * sum(g * phi^2) / 24", "m2, g",
     "Massive fields with quartic couplings to the first", "sqrt(2)"},
    {"mixed_quadratic", "sum(m2 * phi^2 / 2) + g * (sum(phi)^2 - sum(phi^2))", "m2, g",
     "Massive fields with one mass mixing between all pairs", "sqrt(2)"},
    {"coupled_axions",
     "sum(V0 * (1 - cos(2 * pi * phi))) + double_sum(B * cos(2 * pi * (phi_I - phi_J)))", "V0, B",
     "Axions of unit period, coupled in pairs by the matrix B"},
});

}  // namespace

std::span<const Builtin> builtins() { return kBuiltins; }

}  // namespace mmc
