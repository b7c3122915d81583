#include "libmmc/formula/syntax_advice.h"

#include <algorithm>
#include <array>
#include <optional>

#include "libmmc/formula/functions.h"
#include "libmmc/formula/syntax.h"
#include "libmmc/support/text.h"

namespace mmc::formula {
namespace {

constexpr std::string_view kDigits = "0123456789";
constexpr std::string_view kBlanks = " \t\n";

struct Habit {
  std::string_view sign;
  const char* advice;
};

constexpr const char* kLatex =
    "this is LaTeX; write the formula as in a program, with * for products, / for fractions and "
    "round brackets, as in V0 * (1 - exp(-sqrt(2 / 3) * phi))^2";
constexpr const char* kCases =
    "a formula has no cases; write them with max, min or Heaviside, as in "
    "a * Heaviside(x) + b * Heaviside(-x)";
constexpr const char* kJoin = "join comparisons with `and` or `or`";
constexpr const char* kRound = "write round brackets";
constexpr const char* kMatlab = "write *, / and ^ without a dot";

// Any of these explains a mistake, wherever in the formula it stands.
constexpr auto kTelltales = std::to_array<Habit>({
    {"\\[", "write the names of Greek letters plainly, as in phi"},
    {"\\", kLatex},
    {"$", kLatex},
    {"^{", kLatex},
    {"_{", kLatex},
    {"Piecewise", kCases},
    {" if ", kCases},
    {"?", kCases},
    {"*^", "write a power of ten as in 2e-10"},
});

// These explain a mistake where they stand.
constexpr auto kStrangeSigns = std::to_array<Habit>({
    {"&", kJoin},
    {"||", kJoin},
    {"|", "write abs(x) for |x|, and `or` between comparisons"},
    {"\u221A", "write sqrt(x) for a square root"},
    {"[", kRound},
    {"]", kRound},
    {"{", kRound},
    {"}", kRound},
    {".*", kMatlab},
    {"./", kMatlab},
    {".^", kMatlab},
    {"==", "a condition uses < or >, not ==; write the side on which inflation has ended"},
    {"!=", "a condition uses < or >, not !=; write the side on which inflation has ended"},
    {";", "a formula is one expression; remove the ';', and put its parts under `definitions`"},
    {"'", "a formula has no primes; in end.when, write a velocity as dphi_dN"},
});

std::optional<std::string> known_habit(std::string_view text, std::size_t offset, bool anywhere) {
  for (const auto& [sign, advice] : anywhere ? std::span<const Habit>(kTelltales) : kStrangeSigns) {
    if (anywhere ? text.find(sign) != std::string_view::npos
                 : text.substr(offset).starts_with(sign)) {
      return advice;
    }
  }
  return std::nullopt;
}

std::string_view without_trailing(std::string_view text, std::string_view characters) {
  return text.substr(0, text.find_last_not_of(characters) + 1);
}

// The name that `text` ends with, or nothing.
std::string trailing_name(std::string_view text) {
  text = without_trailing(text, kBlanks);
  text.remove_prefix(text.find_last_of(" \t\n+-*/^(),.<>") + 1);
  return std::string(is_name(text) ? text : "");
}

// For tanh^2(x): "tanh" and "^2", from the text before the bracket.
std::optional<std::string> advise_on_power_of_function(std::string_view before) {
  before = without_trailing(before, kBlanks);
  const std::size_t sign = before.find_last_of("^*");
  if (sign == std::string_view::npos) return std::nullopt;
  const std::string name = trailing_name(without_trailing(before.substr(0, sign), "*"));
  if (find_function(name) == nullptr) return std::nullopt;
  const std::string exponent(before.substr(sign + 1));
  if (exponent == "-1") return "write a" + name + "(x) for the inverse, or 1 / " + name + "(x)";
  return "a power comes after the argument; write " + name + "(x)^" + exponent;
}

std::optional<std::string> advise_after_name(const std::string& name, std::string_view rest) {
  if (rest.starts_with('.') && !leading_name(rest.substr(1)).empty()) {
    return "functions and pi need no prefix; remove each " + in_quotes(name + ".");
  }
  if (rest.starts_with("::"))
    return "functions need no prefix; remove each " + in_quotes(name + "::");
  if (rest.starts_with('[')) {
    if (const NamedFunction* function = function_spelt_like(name)) {
      return "functions are in lower case with round brackets, and products need *; write " +
             std::string(function->name) + "(...)";
    }
    return "elements are counted from 1 and have no brackets; write the first as " + name + "_1";
  }
  if (find_function(name) != nullptr) return "a function needs brackets; write " + name + "(...)";
  return std::nullopt;
}

}  // namespace

std::string advise_on_missing_operand(std::string_view text, std::size_t offset) {
  for (const bool anywhere : {true, false}) {
    if (const auto advice = known_habit(text, offset, anywhere)) return *advice;
  }
  const std::string_view rest = text.substr(offset);
  return "expected a number, a name or '(' but found " +
         (rest.empty() ? "the end of the formula; complete it"
                       : in_quotes(rest) + "; add what is missing, or remove the extra sign");
}

std::string advise_after_operand(std::string_view text, std::size_t offset) {
  if (const auto advice = known_habit(text, offset, true)) return *advice;
  const std::string_view before = text.substr(0, offset);
  const std::string_view rest = text.substr(offset);
  if (rest.empty()) {
    return "a ')' is missing; add it (inside YAML's [...] or {...}, put a formula with commas in "
           "quotes)";
  }
  if (rest.front() == ')') return "this ')' closes nothing; remove it, or add its '('";
  if (const std::string name = trailing_name(before); !name.empty()) {
    if (const auto advice = advise_after_name(name, rest)) return *advice;
  }
  if (const auto advice = known_habit(text, offset, false)) return *advice;
  if (rest.front() == '=' || rest.front() == ':') {
    return "write only the right-hand side, and use < or > in a condition; remove " +
           in_quotes(text.substr(0, offset + (rest.starts_with(":=") ? 2 : 1)));
  }
  if (rest.front() == ',' && rest.find_first_of(kDigits) == 1 &&
      kDigits.find(before.back()) != std::string_view::npos) {
    return "write a decimal point, not a decimal comma";
  }
  if (rest.front() == '(' || rest.find_first_of(kDigits) == 0 || !leading_name(rest).empty()) {
    if (const auto advice = advise_on_power_of_function(before)) return *advice;
    return "an operator is missing before " + in_quotes(rest) + "; write products with *";
  }
  return "cannot read " + in_quotes(rest) + "; use only + - * / ^, round brackets and functions";
}

}  // namespace mmc::formula
