// The operations that formulas are made of, and their arithmetic.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>

namespace mmc::formula {

// Operands are a and b. Where b is "cached", it is a function of a that other operations share.
enum class Op : std::uint8_t {
  // Not arithmetic: these need more than their operands' values.
  kConstant,
  kParameter,
  kVariable,
  kSum,    // over the fields
  kTable,  // a spline or one of its derivatives
  kKnot,   // the position of a among a spline's points

  kAdd,
  kSubtract,
  kMultiply,
  kScale,   // a b, but 0 if a is 0, so that a zero coefficient switches a term off
  kSelect,  // as kScale, where a is a kStep
  kDivide,
  kSquare,
  kReciprocal,
  kPower,
  kSqrt,
  kExp,
  kExpm1,  // cached: exp(a)
  kLog,
  kLog1p,
  kAbs,
  kSign,
  kSide,  // the sign, but never 0
  kStep,  // 1 if a > 0, else 0
  kMin,
  kMax,
  kSin,
  kCos,
  kVersine,  // 1 - cos(a); cached: cos(a)
  kTan,
  kAsin,
  kAcos,
  kAtan,
  kAtan2,
  kSinh,
  kCosh,
  kDecay,        // exp(-2 |a|)
  kTanh,         // cached: kDecay
  kSech,         // cached: kDecay
  kSechSquared,  // cached: kDecay
  kLogCosh,      // cached: kDecay
  kAsinh,
  kAcosh,
  kAtanh,
  kErf,
  kErfc,
  kLogistic,       // 1 / (1 + exp(-a))
  kSoftplus,       // log(1 + exp(a))
  kRoughPower,     // a, or 1 if a^b is a polynomial
  kRoughAbsPower,  // a, or 1 if |a|^b has a continuous second derivative
};

inline constexpr Op kFirstArithmetic = Op::kAdd;
inline constexpr Op kLastArithmetic = Op::kRoughAbsPower;

inline double real_power(double base, double exponent) {
  if (exponent == 1) return base;
  if (exponent == 2) return base * base;
  if (exponent == 3) return base * base * base;
  if (exponent == 4) return (base * base) * (base * base);
  return std::pow(base, exponent);
}

// Skips the slow path that exp takes when it underflows.
inline double decay(double a) { return std::abs(a) > 350 ? 0 : std::exp(-2 * std::abs(a)); }

inline double sign(double a) { return a == 0 || std::isnan(a) ? a : std::copysign(1.0, a); }

// The next four use their cached operand except where it would cancel.
inline double expm1(double a, double exp) { return std::abs(a) < 0.25 ? std::expm1(a) : exp - 1; }

inline double versine(double a, double cos) {
  return cos < 0.9 ? 1 - cos : 2 * real_power(std::sin(a / 2), 2);
}

inline double tanh(double a, double decay) {
  return std::abs(a) < 0.25 ? std::tanh(a) : std::copysign((1 - decay) / (1 + decay), a);
}

inline double log_cosh(double a, double decay) {
  return std::abs(a) < 1 ? std::log1p(2 * real_power(std::sinh(a / 2), 2))
                         : std::abs(a) + std::log1p(decay) - std::numbers::ln2;
}

// Inlined with a constant `op`, this reduces to one case.
[[gnu::always_inline]] inline double evaluate(Op op, double a, double b) {
  // clang-format off
  switch (op) {
    case Op::kAdd: return a + b;
    case Op::kSubtract: return a - b;
    case Op::kMultiply: return a * b;
    case Op::kScale:
    case Op::kSelect: return a * (a == 0 ? 0.0 : b);
    case Op::kDivide: return a / b;
    case Op::kSquare: return a * a;
    case Op::kReciprocal: return 1 / a;
    case Op::kPower: return real_power(a, b);
    case Op::kSqrt: return std::sqrt(a);
    case Op::kExp: return std::exp(a);
    case Op::kExpm1: return expm1(a, b);
    case Op::kLog: return std::log(a);
    case Op::kLog1p: return std::log1p(a);
    case Op::kAbs: return std::abs(a);
    case Op::kSign: return sign(a);
    case Op::kSide: return std::copysign(1.0, a);
    case Op::kStep: return a > 0 ? 1 : 0;
    case Op::kMin: return std::isnan(b) ? b : std::min(a, b);
    case Op::kMax: return std::isnan(b) ? b : std::max(a, b);
    case Op::kSin: return std::sin(a);
    case Op::kCos: return std::cos(a);
    case Op::kVersine: return versine(a, b);
    case Op::kTan: return std::tan(a);
    case Op::kAsin: return std::asin(a);
    case Op::kAcos: return std::acos(a);
    case Op::kAtan: return std::atan(a);
    case Op::kAtan2: return std::atan2(a, b);
    case Op::kSinh: return std::sinh(a);
    case Op::kCosh: return std::cosh(a);
    case Op::kDecay: return decay(a);
    case Op::kTanh: return tanh(a, b);
    case Op::kSech: return 2 * std::sqrt(b) / (1 + b);
    case Op::kSechSquared: return 4 * b / ((1 + b) * (1 + b));
    case Op::kLogCosh: return log_cosh(a, b);
    case Op::kAsinh: return std::asinh(a);
    case Op::kAcosh: return std::acosh(a);
    case Op::kAtanh: return std::atanh(a);
    case Op::kErf: return std::erf(a);
    case Op::kErfc: return std::erfc(a);
    case Op::kLogistic: return 1 / (1 + std::exp(-a));
    case Op::kSoftplus: return std::max(a, 0.0) + std::log1p(std::exp(-std::abs(a)));
    case Op::kRoughPower: return b >= 0 && b == std::floor(b) ? 1 : a;
    case Op::kRoughAbsPower: return b >= 2 ? 1 : a;
    default: return NAN;
  }
  // clang-format on
}

}  // namespace mmc::formula
