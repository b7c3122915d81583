#include "libmmc/compile/name_advice.h"

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

#include "libmmc/formula/functions.h"
#include "libmmc/support/text.h"

namespace mmc {
namespace {

using formula::bare_spelling;

constexpr auto kPlanckMasses =
    std::to_array<std::string_view>({"mp", "mpl", "mplanck", "mp2", "mpl2"});

// Functions of other languages, by their bare spelling, and what to write for them.
constexpr auto kOtherFunctions = std::to_array<std::pair<std::string_view, const char*>>({
    {"log2", "log(x) / log(2)"},
    {"cbrt", "x^(1 / 3)"},
    {"square", "x^2"},
    {"power", "x^y"},
    {"fabs", "abs(x)"},
    {"sgn", "sign(x)"},
    {"maximum", "max(x, y)"},
    {"minimum", "min(x, y)"},
    {"hypot", "sqrt(x^2 + y^2)"},
    {"sinc", "sin(x) / x"},
    {"theta", "Heaviside(x)"},
    {"step", "Heaviside(x)"},
    {"unitstep", "Heaviside(x)"},
    {"heavisidetheta", "Heaviside(x)"},
    {"where", "a * Heaviside(x) + b * Heaviside(-x)"},
    {"if", "a * Heaviside(x) + b * Heaviside(-x)"},
    {"conjugate", "conj(z)"},
    {"bar", "conj(z)"},
    {"real", "re(z)"},
    {"imag", "im(z)"},
});

}  // namespace

std::string advise_on_unknown_name(const std::string& name, std::span<const std::string> known) {
  const std::string bare = bare_spelling(name);
  const std::string start = "unknown name " + in_quotes(name);
  const std::string or_define = ", or give it a value under `parameters`";
  if (bare == "e") return start + "; write exp(x) for e^x and exp(1) for e" + or_define;
  if (std::ranges::count(kPlanckMasses, bare) > 0) {
    return start + ": in these units the reduced Planck mass is 1, and G = 1 / (8 pi); remove it" +
           or_define;
  }
  if (bare == "i" || bare == "j") {
    return start + "; the imaginary unit is i, and exists only with `supergravity`" + or_define;
  }
  if (name.ends_with("bar")) {
    const std::string stem = name.substr(0, name.size() - (name.ends_with("_bar") ? 4 : 3));
    if (std::ranges::count(known, stem) > 0) return start + "; write conj(" + stem + ")";
  }
  return start + ", which is not a field or under `parameters`" + suggestion(name, known);
}

std::string advise_on_unknown_function(const std::string& name,
                                       std::span<const std::string> known) {
  const std::string start = "unknown function " + in_quotes(name);
  if (const formula::NamedFunction* function = formula::function_spelt_like(name)) {
    return start + "; write " + std::string(function->name) + "(...)";
  }
  for (const auto& [other, ours] : kOtherFunctions) {
    if (bare_spelling(name) == other) return start + "; write " + ours;
  }
  const std::string nearest = suggestion(name, known);
  return start + (nearest.ends_with('?') ? nearest
                                         : "; write it with the usual ones (exp, log, sqrt, sin, "
                                           "tanh, erf, ...), or give its values under `tables`");
}

}  // namespace mmc
