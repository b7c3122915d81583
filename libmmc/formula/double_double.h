// Numbers of about 31 digits, as the sum of two doubles (Dekker's arithmetic), for formulas that
// cancel. Boost's cpp_bin_float_quad is tens of times slower, and long double is often no wider
// than double.
#pragma once

#include "libmmc/formula/op.h"

namespace mmc::formula {

struct DoubleDouble {
  double high = 0;
  double low = 0;  // 0 if `high` is not finite
};

// The relative error of one operation, over that in double precision.
inline constexpr double kExtendedGain = 0x1p-48;

DoubleDouble operator+(DoubleDouble a, DoubleDouble b);

// Any arithmetic operation. Cached operands are ignored.
DoubleDouble evaluate(Op op, DoubleDouble a, DoubleDouble b);

// The decimal of up to 15 digits that rounds to this double, if there is one; else the double.
DoubleDouble as_decimal(double value);

}  // namespace mmc::formula
