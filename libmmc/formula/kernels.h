// The instructions of a tape. Each works on runs of doubles in one array of cells.
#pragma once

#include <cstddef>
#include <cstdint>

#include "libmmc/formula/op.h"
#include "libmmc/formula/spline.h"

namespace mmc::formula {

struct Instruction;
using Kernel = void (*)(const Instruction& instruction, double* cells);

// The run at `out` never overlaps those at `a` and `b`.
struct Instruction {
  Kernel kernel = nullptr;
  std::uint32_t out = 0;
  std::uint32_t a = 0;
  std::uint32_t b = 0;
  std::uint32_t count = 0;
  std::uint32_t repeat = 0;  // for the kernels that change shape; for a table, the derivative
  const Spline* table = nullptr;
  Op op = Op::kConstant;  // kConstant for `stretch` and `tile`
};

// For `count` results of any operation but a leaf. kSum adds `repeat` runs of that length.
Kernel kernel_for(Op op, std::size_t count);

// Writes each of `count` values `repeat` times: a a a b b b.
void stretch(const Instruction& instruction, double* cells);

// Writes a run of `count` values `repeat` times: a b a b a b.
void tile(const Instruction& instruction, double* cells);

}  // namespace mmc::formula
