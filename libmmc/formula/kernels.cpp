#include "libmmc/formula/kernels.h"

#include <algorithm>
#include <array>
#include <utility>

#include "libmmc/numerics/batch.h"
#include "libmmc/numerics/wide.h"

namespace mmc::formula {
namespace {

template <Op kOp>
[[gnu::always_inline]] inline void map_runs(const double* __restrict a, const double* __restrict b,
                                            double* __restrict out, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) out[i] = evaluate(kOp, a[i], b[i]);
}

template <Kernel kKernel>
MMC_WIDE void with_wide_vectors(const Instruction& instruction, double* cells) {
  kKernel(instruction, cells);
}

template <Kernel kKernel>
Kernel widest() {
  return has_wide_vectors() ? with_wide_vectors<kKernel> : kKernel;
}

// A count that is known here needs no loop; 0 stands for any.
template <Op kOp, std::size_t kCount>
void arithmetic(const Instruction& instruction, double* cells) {
  map_runs<kOp>(cells + instruction.a, cells + instruction.b, cells + instruction.out,
                kCount == 0 ? instruction.count : kCount);
}

constexpr auto kFirst = static_cast<std::size_t>(kFirstArithmetic);
constexpr auto kArithmeticOps = static_cast<std::size_t>(kLastArithmetic) + 1 - kFirst;

// Only the operations up to this one are cheap enough for unrolling to matter.
constexpr Op kLastCheap = Op::kReciprocal;

template <Op kOp>
Kernel arithmetic_for(std::size_t count) {
  if (count == 1) return arithmetic<kOp, 1>;
  if constexpr (kOp <= kLastCheap) {
    if (count == 2) return arithmetic<kOp, 2>;
    if (count == kNodes) return widest<arithmetic<kOp, kNodes>>();
    if (count >= kShortestWideRun) return widest<arithmetic<kOp, 0>>();
  }
  return arithmetic<kOp, 0>;
}

template <std::size_t... kIndex>
constexpr auto choosers(std::index_sequence<kIndex...> /*indices*/) {
  return std::array{arithmetic_for<static_cast<Op>(kFirst + kIndex)>...};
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

void sum_batches(const Instruction& instruction, double* cells) {
  Batch total{};
  for (std::size_t i = 0; i < instruction.repeat; ++i) {
    const double* values = cells + instruction.a + i * kNodes;
    for (std::size_t j = 0; j < kNodes; ++j) total[j] += values[j];
  }
  std::copy(total.begin(), total.end(), cells + instruction.out);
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
  if (op == Op::kSum) return count == 1 ? sum_values : widest<sum_batches>();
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
