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
constexpr NamedFunction binary(std::string_view name) {
  return {name, 2, [](Arguments x) { return x[0].graph().make(kOp, x[0], x[1]); }};
}

Expr log10(Arguments x) { return std::numbers::log10e * apply(Op::kLog, x[0]); }
Expr pow(Arguments x) { return power(x[0], x[1]); }

constexpr std::array kFunctions{
    unary<Op::kExp>("exp"),       unary<Op::kLog>("log"),
    unary<Op::kSqrt>("sqrt"),     unary<Op::kSin>("sin"),
    unary<Op::kCos>("cos"),       unary<Op::kTan>("tan"),
    unary<Op::kSinh>("sinh"),     unary<Op::kCosh>("cosh"),
    unary<Op::kTanh>("tanh"),     unary<Op::kSech>("sech"),
    unary<Op::kAbs>("abs"),       unary<Op::kSign>("sign"),
    unary<Op::kLog>("ln"),        unary<Op::kExpm1>("expm1"),
    unary<Op::kLog1p>("log1p"),   unary<Op::kAsin>("asin"),
    unary<Op::kAcos>("acos"),     unary<Op::kAtan>("atan"),
    unary<Op::kAsinh>("asinh"),   unary<Op::kAcosh>("acosh"),
    unary<Op::kAtanh>("atanh"),   unary<Op::kErf>("erf"),
    unary<Op::kErfc>("erfc"),     binary<Op::kAtan2>("atan2"),
    binary<Op::kMin>("min"),      binary<Op::kMax>("max"),
    NamedFunction{"pow", 2, pow}, NamedFunction{"log10", 1, log10},
};

}  // namespace

std::span<const NamedFunction> named_functions() { return kFunctions; }

const NamedFunction* find_function(std::string_view name) {
  const auto* found = std::ranges::find(kFunctions, name, &NamedFunction::name);
  return found == kFunctions.end() ? nullptr : found;
}

}  // namespace mmc::formula
