// Expressions compiled to a flat list of instructions, and the scratch space that runs them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "libmmc/formula/double_double.h"
#include "libmmc/formula/graph.h"
#include "libmmc/formula/kernels.h"
#include "libmmc/numerics/batch.h"

namespace mmc::formula {

// What a tape is to compute.
struct ResultList {
  // Returns its index. With `per_field`, it has a value for each field even if they are the same.
  std::size_t add(Expr expr, bool per_field = false) {
    expressions.push_back(expr);
    is_per_field.push_back(per_field || expr.per_field());
    return expressions.size() - 1;
  }

  std::vector<Expr> expressions;
  std::vector<bool> is_per_field;
};

// Immutable, and independent of its graph. A value takes one cell for each lane, and a per-field
// value takes that for each field in turn. The variables are the first cells.
struct Tape {
  struct Load {
    std::uint32_t cell;
    std::uint32_t parameter;
    std::uint32_t count;
  };

  // Evaluates at `lanes` points at once: 1 or kNodes.
  static Tape compile(const ResultList& results, std::size_t variables, std::size_t lanes);

  std::size_t variables = 0;
  std::size_t lanes = 1;
  std::size_t cells = 0;
  std::vector<std::pair<std::uint32_t, DoubleDouble>> constants;
  std::vector<Load> loads;
  std::vector<Instruction> binding;  // all that depends on parameters alone
  std::vector<Instruction> body;
  std::vector<std::uint32_t> results;
  std::vector<std::shared_ptr<const Spline>> tables;
};

// Runs a tape for one thread. It allocates and binds on its first run, so an idle one is free.
// The arguments must outlive it.
class Machine {
 public:
  // Given an origin, it works in double-double, and the first variables are offsets from that.
  Machine(const Tape& tape, std::span<const double> parameters, std::span<const double> origin = {})
      : tape_(&tape), parameters_(parameters), origin_(origin) {}

  // Where to write the variables before run().
  double* variables() {
    if (batches_.empty()) bind();
    return cells();
  }

  void run() {
    if (!origin_.empty()) {
      run_extended();
      return;
    }
    double* all = cells();
    for (const Instruction& instruction : tape_->body) instruction.kernel(instruction, all);
  }

  void run(std::span<const double> point) {
    copy_values(point.data(), point.size(), variables());
    run();
  }

  // As run(), but each result is then a bound on its own rounding error. For a tape of one lane,
  // and a machine that does nothing else.
  void bound_rounding(std::span<const double> point);

  [[nodiscard]] const double* result(std::size_t index) const {
    return reinterpret_cast<const double*>(batches_.data()) + tape_->results[index];
  }

  // As std::copy_n, without the cost of a call for the commonest sizes.
  static void copy_values(const double* from, std::size_t count, double* to) {
    if (count == 1 || count == 2) {
      to[0] = from[0];
      to[count - 1] = from[count - 1];
    } else {
      std::copy_n(from, count, to);
    }
  }

 private:
  void bind();
  void run_extended();
  double* cells() { return reinterpret_cast<double*>(batches_.data()); }

  const Tape* tape_;
  std::span<const double> parameters_;
  std::span<const double> origin_;
  std::vector<Batch> batches_;  // the cells, aligned for SIMD
  std::vector<DoubleDouble> extended_;
};

}  // namespace mmc::formula
