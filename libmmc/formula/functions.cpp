#include "libmmc/formula/functions.h"

#include <algorithm>
#include <array>
#include <numbers>

#include "libmmc/formula/algebra.h"

namespace mmc::formula {
namespace {

using Arguments = std::span<const Expr>;

template <Op kOp>
constexpr NamedFunction unary(std::string_view name) {
  return {name, 1, [](Arguments x) { return apply(kOp, x[0]); }};
}

template <Op kOp>
constexpr NamedFunction inverted(std::string_view name) {
  return {name, 1, [](Arguments x) { return 1 / apply(kOp, x[0]); }};
}

template <Op kOp>
Expr fold(Arguments x) {
  Expr result = x[0];
  for (const Expr next : x.subspan(1)) result = result.graph().make(kOp, result, next);
  return result;
}

Expr log10(Arguments x) { return std::numbers::log10e * apply(Op::kLog, x[0]); }
Expr pow(Arguments x) { return power(x[0], x[1]); }
Expr heaviside(Arguments x) { return 0.5 * (1 + apply(Op::kSign, x[0])); }
Expr rational(Arguments x) { return x[0] / x[1]; }

constexpr auto kFunctions = std::to_array<NamedFunction>({
    unary<Op::kExp>("exp"),
    unary<Op::kLog>("log"),
    unary<Op::kSqrt>("sqrt"),
    unary<Op::kSin>("sin"),
    unary<Op::kCos>("cos"),
    unary<Op::kTan>("tan"),
    unary<Op::kSinh>("sinh"),
    unary<Op::kCosh>("cosh"),
    unary<Op::kTanh>("tanh"),
    unary<Op::kSech>("sech"),
    unary<Op::kAbs>("abs"),
    unary<Op::kSign>("sign"),
    unary<Op::kLog>("ln"),
    unary<Op::kExpm1>("expm1"),
    unary<Op::kLog1p>("log1p"),
    unary<Op::kAsin>("asin"),
    unary<Op::kAcos>("acos"),
    unary<Op::kAtan>("atan"),
    unary<Op::kAsinh>("asinh"),
    unary<Op::kAcosh>("acosh"),
    unary<Op::kAtanh>("atanh"),
    unary<Op::kErf>("erf"),
    unary<Op::kErfc>("erfc"),
    {"atan2", 2, fold<Op::kAtan2>},
    {"min", 2, fold<Op::kMin>, true},
    {"max", 2, fold<Op::kMax>, true},
    {"pow", 2, pow},
    {"log10", 1, log10},
    inverted<Op::kTan>("cot"),
    inverted<Op::kCos>("sec"),
    inverted<Op::kSin>("csc"),
    inverted<Op::kTanh>("coth"),
    inverted<Op::kSinh>("csch"),
    // As SymPy prints them.
    {"Heaviside", 1, heaviside},
    unary<Op::kAbs>("Abs"),
    {"Min", 2, fold<Op::kMin>, true},
    {"Max", 2, fold<Op::kMax>, true},
    {"Rational", 2, rational},
});

}  // namespace

std::span<const NamedFunction> named_functions() { return kFunctions; }

const NamedFunction* find_function(std::string_view name) {
  const auto* found = std::ranges::find(kFunctions, name, &NamedFunction::name);
  return found == kFunctions.end() ? nullptr : found;
}

std::string bare_spelling(std::string_view name) {
  std::string bare;
  for (const char c : name) {
    if (c != '_') bare += c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  }
  return bare;
}

const NamedFunction* function_spelt_like(std::string_view name) {
  std::string bare = bare_spelling(name);
  if (bare.starts_with("arc")) bare.erase(1, 2);
  const auto* found = std::ranges::find_if(
      kFunctions, [&](const NamedFunction& known) { return bare_spelling(known.name) == bare; });
  return found == kFunctions.end() ? nullptr : found;
}

}  // namespace mmc::formula
