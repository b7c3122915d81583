#include "libmmc/formula/double_double.h"

#include <array>
#include <charconv>
#include <cstdlib>
#include <utility>

namespace mmc::formula {
namespace {

using Wide = DoubleDouble;

constexpr Wide kOne{1};
constexpr Wide kLn2{0.6931471805599453, 2.3190468138462996e-17};
constexpr Wide kHalfPi{1.5707963267948966, 6.123233995736766e-17};
constexpr double kNegligibleTerm = 0x1p-110;
constexpr double kPlainTerm = 0x1p-53;  // double precision is enough for smaller terms

// Knuth's error-free sum.
Wide exact_sum(double a, double b) {
  const double sum = a + b;
  const double part = sum - a;
  return {sum, std::isfinite(sum) ? (a - (sum - part)) + (b - part) : 0};
}

// `leading`, the result in double precision, decides what is not finite.
Wide corrected(double leading, double correction) {
  return exact_sum(leading, std::isfinite(correction) ? correction : 0);
}

Wide operator-(Wide a) { return {-a.high, -a.low}; }
Wide operator-(Wide a, Wide b) { return a + -b; }

Wide operator*(Wide a, Wide b) {
  const double product = a.high * b.high;
  return corrected(product, std::fma(a.high, b.high, -product) + (a.high * b.low + a.low * b.high));
}

Wide operator*(double a, Wide b) { return Wide{a} * b; }

Wide operator/(Wide a, Wide b) {
  const double quotient = a.high / b.high;
  return corrected(quotient, (a - quotient * b).high / b.high);
}

Wide absolute(Wide a) { return a.high < 0 ? -a : a; }
Wide with_sign_of(Wide a, Wide magnitude) { return a.high < 0 ? -magnitude : magnitude; }

Wide root(Wide a) {
  const double guess = std::sqrt(a.high);
  return corrected(guess, (a - guess * Wide{guess}).high / (2 * guess));
}

// The sum of a series whose term k is the one before times factor / divisor(k).
template <class Divisor>
Wide series(Wide term, Wide factor, Divisor divisor) {
  Wide sum = term;
  double k = 1;
  for (; std::abs(term.high) > kPlainTerm * std::abs(sum.high); ++k) {
    term = term * (factor / Wide{divisor(k)});
    sum = sum + term;
  }
  double rest = 0;
  for (double small = term.high; std::abs(small) > kNegligibleTerm * std::abs(sum.high); ++k) {
    small *= factor.high / divisor(k);
    rest += small;
  }
  return sum + Wide{rest};
}

// exp(a) - 1 for |a| < 1, from a 64th of a, doubled back by (1 + e)^2 - 1 = e (2 + e).
Wide small_expm1(Wide a) {
  const Wide part = 0x1p-6 * a;
  Wide excess = series(part, part, [](double k) { return k + 1; });
  for (int doubling = 0; doubling < 6; ++doubling) excess = excess * (Wide{2} + excess);
  return excess;
}

Wide exponential(Wide a) {
  if (!(std::abs(a.high) < 700)) return {std::exp(a.high)};
  const double twos = std::round(a.high / kLn2.high);
  return std::ldexp(1.0, static_cast<int>(twos)) * (kOne + small_expm1(a - twos * kLn2));
}

Wide exp_minus_one(Wide a) { return std::abs(a.high) < 1 ? small_expm1(a) : exponential(a) - kOne; }

// Each inverse function takes one step of Newton's method from the result in double precision.
Wide natural_log(Wide a) {
  const double guess = std::log(a.high);
  return corrected(guess, (a * exponential({-guess}) - kOne).high);
}

Wide log_one_plus(Wide a) {
  if (!(std::abs(a.high) < 0.5)) return natural_log(kOne + a);
  const double guess = std::log1p(a.high);
  return corrected(guess, (a - small_expm1({guess})).high / (1 + a.high));
}

// sin(a + quarters pi / 2).
Wide sine(Wide a, int quarters = 0) {
  if (!(std::abs(a.high) < 1e9)) return {quarters == 0 ? std::sin(a.high) : std::cos(a.high)};
  const double turns = std::round(a.high / kHalfPi.high);
  const Wide x = a - turns * kHalfPi;
  const auto quadrant = static_cast<unsigned>(static_cast<int>(turns) + quarters) % 4;
  const Wide value = quadrant % 2 == 0
                         ? series(x, -(x * x), [](double k) { return 2 * k * (2 * k + 1); })
                         : series(kOne, -(x * x), [](double k) { return 2 * k * (2 * k - 1); });
  return quadrant < 2 ? value : -value;
}

Wide angle(Wide y, Wide x) {
  const double guess = std::atan2(y.high, x.high);
  return corrected(guess,
                   (y * sine({guess}, 1) - x * sine({guess})).high / std::hypot(x.high, y.high));
}

Wide raised(Wide base, Wide exponent) {
  const double guess = real_power(base.high, exponent.high);
  if (base.high == 0 || guess == 0 || !std::isfinite(guess)) return {guess};
  return with_sign_of({guess}, exponential(exponent * natural_log(absolute(base))));
}

Wide error_function(Wide a) {
  if (!(std::abs(a.high) < 6)) return with_sign_of(a, kOne - Wide{std::erfc(std::abs(a.high))});
  const Wide sum = series(a, 2 * (a * a), [](double k) { return 2 * k + 1; });
  return sum * exponential(-(a * a)) / root(0.5 * kHalfPi);
}

Wide hyperbolic(Op op, Wide a) {
  const Wide x = absolute(a);
  const Wide fall = exponential(-x);
  const Wide rise = -exp_minus_one(-2 * x);  // 1 - fall^2
  const Wide sum = Wide{2} - rise;
  // clang-format off
  switch (op) {
    case Op::kSinh: return with_sign_of(a, 0.5 * rise / fall);
    case Op::kCosh: return 0.5 * sum / fall;
    case Op::kDecay: return fall * fall;
    case Op::kTanh: return with_sign_of(a, rise / sum);
    case Op::kSech: return 2 * fall / sum;
    case Op::kSechSquared: return 4 * fall * fall / (sum * sum);
    default: return x + log_one_plus(-0.5 * rise);  // log cosh
  }
  // clang-format on
}

}  // namespace

DoubleDouble operator+(DoubleDouble a, DoubleDouble b) {
  const Wide high = exact_sum(a.high, b.high);
  const Wide low = exact_sum(a.low, b.low);
  const Wide sum = exact_sum(high.high, high.low + low.high);
  return exact_sum(sum.high, sum.low + low.low);
}

DoubleDouble evaluate(Op op, DoubleDouble a, DoubleDouble b) {
  const auto complement = [&] { return root((kOne - a) * (kOne + a)); };
  // clang-format off
  switch (op) {
    case Op::kAdd: return a + b;
    case Op::kSubtract: return a - b;
    case Op::kMultiply: return a * b;
    case Op::kScale:
    case Op::kSelect: return a.high == 0 ? a : a * b;
    case Op::kDivide: return a / b;
    case Op::kSquare: return a * a;
    case Op::kReciprocal: return kOne / a;
    case Op::kPower: return raised(a, b);
    case Op::kSqrt: return root(a);
    case Op::kExp: return exponential(a);
    case Op::kExpm1: return exp_minus_one(a);
    case Op::kLog: return std::abs(a.high - 1) < 0.25 ? log_one_plus(a - kOne) : natural_log(a);
    case Op::kLog1p: return log_one_plus(a);
    case Op::kAbs: return absolute(a);
    case Op::kMin: return std::isnan(b.high) || (b - a).high < 0 ? b : a;
    case Op::kMax: return std::isnan(b.high) || (b - a).high > 0 ? b : a;
    case Op::kSin: return sine(a);
    case Op::kCos: return sine(a, 1);
    case Op::kVersine: return 2 * sine(0.5 * a) * sine(0.5 * a);
    case Op::kTan: return sine(a) / sine(a, 1);
    case Op::kAsin: return angle(a, complement());
    case Op::kAcos: return angle(complement(), a);
    case Op::kAtan: return angle(a, kOne);
    case Op::kAtan2: return angle(a, b);
    case Op::kSinh:
    case Op::kCosh:
    case Op::kDecay:
    case Op::kTanh:
    case Op::kSech:
    case Op::kSechSquared:
    case Op::kLogCosh: return hyperbolic(op, a);
    case Op::kAsinh: return with_sign_of(a, log_one_plus(absolute(a) + a * a / (kOne + root(kOne + a * a))));
    case Op::kAcosh: return log_one_plus(a - kOne + root((a - kOne) * (a + kOne)));
    case Op::kAtanh: return 0.5 * (log_one_plus(a) - log_one_plus(-a));
    case Op::kErf: return error_function(a);
    case Op::kErfc: return a.high < 6 ? kOne - error_function(a) : Wide{std::erfc(a.high)};
    case Op::kLogistic: return kOne / (kOne + exponential(-a));
    case Op::kSoftplus: return (a.high > 0 ? a : Wide{}) + log_one_plus(exponential(-absolute(a)));
    default: return {evaluate(op, a.high, b.high)};  // piecewise constant, or only watched
  }
  // clang-format on
}

DoubleDouble as_decimal(double value) {
  if (!std::isnormal(value) || value == std::round(value)) return {value};
  std::array<char, 32> text{};  // the shortest d.ddde+dd that gives the value
  const char* end =
      std::to_chars(text.data(), &text.back(), std::abs(value), std::chars_format::scientific).ptr;
  const char* mark = std::find(std::as_const(text).data(), end, 'e');
  double digits = 0;
  long exponent = std::strtol(mark + 1, nullptr, 10) + 1;
  for (const char* at = text.data(); at != mark; ++at) {
    if (*at == '.') continue;
    digits = 10 * digits + (*at - '0');
    --exponent;
  }
  if (digits >= 1e15 || std::abs(exponent) > 200) return {value};
  Wide scale = kOne;
  for (long i = 0; i < std::abs(exponent); ++i) scale = 10 * scale;
  const Wide exact = with_sign_of({value}, exponent < 0 ? Wide{digits} / scale : digits * scale);
  return {value, (exact.high - value) + exact.low};
}

}  // namespace mmc::formula
