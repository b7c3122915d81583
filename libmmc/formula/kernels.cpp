#include "libmmc/formula/kernels.h"

#include <algorithm>
#include <array>
#include <utility>

#include "libmmc/numerics/batch.h"

// Highway compiles these plain loops once for each instruction set. Each does one operation, so
// none can be fused, and the results are the same on every processor.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "libmmc/formula/kernels.cpp"
// clang-format off
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace mmc::formula::HWY_NAMESPACE {

template <Op kOp>
HWY_INLINE void map_runs(const double* __restrict a, const double* __restrict b,
                         double* __restrict out, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) out[i] = evaluate(kOp, a[i], b[i]);
}

// A count that is known here needs no loop; 0 stands for any.
template <Op kOp, std::size_t kCount>
void wide(const Instruction& instruction, double* cells) {
  map_runs<kOp>(cells + instruction.a, cells + instruction.b, cells + instruction.out,
                kCount == 0 ? instruction.count : kCount);
}

void sum_batches(const Instruction& instruction, double* cells) {
  Batch total{};
  for (std::size_t i = 0; i < instruction.repeat; ++i) {
    const double* values = cells + instruction.a + i * kNodes;
    for (std::size_t j = 0; j < kNodes; ++j) total[j] += values[j];
  }
  std::copy(total.begin(), total.end(), cells + instruction.out);
}

template <Op... kOps>
Kernel wide_among(Op op, std::size_t count) {
  Kernel kernel = nullptr;
  ((kernel = op != kOps ? kernel : count == kNodes ? wide<kOps, kNodes> : wide<kOps, 0>), ...);
  return kernel;
}

// Null unless the operation is cheap enough for vectors to matter.
Kernel wide_kernel(Op op, std::size_t count) {
  using enum Op;
  if (op == kSum) return sum_batches;
  return wide_among<kAdd, kSubtract, kMultiply, kScale, kSelect, kDivide, kSquare, kReciprocal,
                    kSqrt>(op, count);
}

}  // namespace mmc::formula::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mmc::formula {
namespace {

HWY_EXPORT(wide_kernel);

constexpr std::size_t kShortestWideRun = 8;  // a whole vector of the widest kind

template <Op kOp, std::size_t kCount>
void narrow(const Instruction& instruction, double* cells) {
  for (std::size_t i = 0; i < (kCount == 0 ? instruction.count : kCount); ++i) {
    cells[instruction.out + i] = evaluate(kOp, cells[instruction.a + i], cells[instruction.b + i]);
  }
}

constexpr auto kFirst = static_cast<std::size_t>(kFirstArithmetic);
constexpr auto kArithmeticOps = static_cast<std::size_t>(kLastArithmetic) + 1 - kFirst;

template <Op kOp>
Kernel narrow_kernel(std::size_t count) {
  if constexpr (kOp <= Op::kReciprocal) {
    if (count == 2) return narrow<kOp, 2>;
  }
  return count == 1 ? narrow<kOp, 1> : narrow<kOp, 0>;
}

template <std::size_t... kIndex>
constexpr auto choosers(std::index_sequence<kIndex...> /*indices*/) {
  return std::array{narrow_kernel<static_cast<Op>(kFirst + kIndex)>...};
}

// Several partial sums, so that the additions overlap.
void sum_values(const Instruction& instruction, double* cells) {
  constexpr std::size_t kWidth = 8;
  const double* values = cells + instruction.a;
  const std::size_t whole = instruction.repeat / kWidth * kWidth;
  double total = 0;
  if (whole > 0) {
    std::array<double, kWidth> parts{};
    for (std::size_t i = 0; i < whole; i += kWidth) {
      for (std::size_t j = 0; j < kWidth; ++j) parts[j] += values[i + j];
    }
    total = ((parts[0] + parts[2]) + (parts[4] + parts[6])) +
            ((parts[1] + parts[3]) + (parts[5] + parts[7]));
  }
  for (std::size_t i = whole; i < instruction.repeat; ++i) total += values[i];
  cells[instruction.out] = total;
}

void table_derivative(const Instruction& instruction, double* cells) {
  for (std::size_t i = 0; i < instruction.count; ++i) {
    cells[instruction.out + i] =
        instruction.table->derivative(instruction.repeat, cells[instruction.a + i]);
  }
}

void table_position(const Instruction& instruction, double* cells) {
  for (std::size_t i = 0; i < instruction.count; ++i) {
    cells[instruction.out + i] = instruction.table->position(cells[instruction.a + i]);
  }
}

}  // namespace

Kernel kernel_for(Op op, std::size_t count) {
  if (count >= kShortestWideRun) {
    if (const Kernel kernel = HWY_DYNAMIC_DISPATCH(wide_kernel)(op, count)) return kernel;
  }
  if (op == Op::kSum) return sum_values;
  if (op == Op::kTable) return table_derivative;
  if (op == Op::kKnot) return table_position;
  constexpr auto kChoosers = choosers(std::make_index_sequence<kArithmeticOps>());
  return kChoosers.at(static_cast<std::size_t>(op) - kFirst)(count);
}

void stretch(const Instruction& instruction, double* cells) {
  for (std::size_t i = 0; i < instruction.count; ++i) {
    const double value = cells[instruction.a + i];
    std::fill_n(cells + instruction.out + i * instruction.repeat, instruction.repeat, value);
  }
}

void tile(const Instruction& instruction, double* cells) {
  for (std::size_t i = 0; i < instruction.repeat; ++i) {
    std::copy_n(cells + instruction.a, instruction.count,
                cells + instruction.out + i * instruction.count);
  }
}

}  // namespace mmc::formula
#endif
